import type { Value } from '../../python/values.js';
import { ownCopy } from '../../text/copy.js';
import type { Row } from '../engine/row.js';
import type { Accumulator } from '../engine/row-groups.js';
import { cellAt } from '../engine/table.js';

export class Counter implements Accumulator<Value> {
  private count = 0;

  add(): number {
    this.count++;
    return 0;
  }

  finish(): Value {
    return this.count;
  }
}

/** Texts are joined this many at a time, since one long string takes far less memory than many short ones. */
const TEXTS_PER_PART = 24;
/** What a string takes in memory besides its characters. */
const STRING_BYTES = 32;

export class TextJoiner implements Accumulator<Value> {
  /** Parts that are joined already, and then single texts. */
  private readonly texts: string[] = [];
  private partCount = 0;

  constructor(
    private readonly position: number,
    private readonly textOf: (cell: Value) => string,
    private readonly separator: string,
    private readonly brackets = '',
  ) {}

  add(row: Row): number {
    const { texts, separator } = this;
    const text = ownCopy(this.textOf(cellAt(row, this.position)));
    const growth = text.length + separator.length + STRING_BYTES;
    if (texts.push(text) < this.partCount + TEXTS_PER_PART) return growth;
    texts.push(texts.splice(this.partCount++).join(separator));
    return growth - (TEXTS_PER_PART - 1) * STRING_BYTES;
  }

  finish(): Value {
    return this.brackets.charAt(0) + this.texts.join(this.separator) + this.brackets.charAt(1);
  }
}
