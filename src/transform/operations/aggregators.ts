import type { Value } from '../../python/values.js';
import { GrowingTexts } from '../engine/growing-texts.js';
import type { Row } from '../engine/row.js';
import type { Aggregator } from '../engine/row-groups.js';
import { cellAt } from '../engine/table.js';

export class Counter implements Aggregator<number> {
  private readonly counts: number[] = [];

  add(group: number): number {
    this.counts[group] = (this.counts[group] ?? 0) + 1;
    return 0;
  }

  finish(group: number): number {
    const count = this.counts[group] ?? 0;
    this.counts[group] = 0;
    return count;
  }
}

export class TextJoiner implements Aggregator<Value> {
  /** Each piece is kept with a separator before it, and the first of those is cut off at the end. */
  private readonly texts = new GrowingTexts();

  constructor(
    private readonly position: number,
    private readonly textOf: (cell: Value) => string,
    private readonly separator: string,
    private readonly brackets = '',
  ) {}

  add(group: number, row: Row): number {
    const piece = this.textOf(cellAt(row, this.position));
    return this.texts.append(group, this.separator) + this.texts.append(group, piece);
  }

  finish(group: number): Value {
    const text = this.texts.take(group).slice(this.separator.length);
    return this.brackets.charAt(0) + text + this.brackets.charAt(1);
  }
}
