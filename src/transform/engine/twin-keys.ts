import { mayHaveTwin, twinsOf } from '../../python/twins.js';
import type { Options } from '../project/options.js';
import { keyOf } from './keys.js';
import type { Row } from './row.js';
import { cellAt, type TransformContext } from './table.js';
import { survives, typeMismatch } from './type-mismatch.js';

const [TEXT, TYPED] = [1, 2];

/** Finds keys that differ only as 7 does from '7'. It costs little until a column has held both types. */
export class TwinKeys {
  private readonly kinds: number[];
  private readonly mixed: number[] = [];

  constructor(
    private readonly positions: readonly number[],
    private readonly step: Options,
    private readonly context: TransformContext,
  ) {
    this.kinds = positions.map(() => 0);
  }

  note(row: Row): void {
    for (let at = 0; at < this.positions.length; at++) {
      const position = this.positions[at] as number;
      const cell = cellAt(row, position);
      const [known, kind] = [this.kinds[at] as number, typeof cell === 'string' ? TEXT : TYPED];
      if (known & kind || !mayHaveTwin(cell)) continue;
      this.kinds[at] = known | kind;
      if (known !== 0) this.mixed.push(position);
    }
  }

  /** Reports a noted row if the twin of its key `isKnown`. False if the row has then failed. */
  passes(row: Row, isKnown: (key: string) => boolean): boolean {
    for (const position of this.mixed) {
      const cell = cellAt(row, position);
      const twin = twinsOf(cell).find((each) =>
        this.keysWith({ ...row, cells: row.cells.with(position, each) }, position).some(isKnown),
      );
      if (twin !== undefined)
        return survives(this.step, row.origin, typeMismatch(cell, twin), this.context);
    }
    return true;
  }

  /** Checks rows that each have a key of their own. */
  *among(rows: Iterable<Row>): Generator<Row> {
    if (this.mixed.length === 0) return yield* rows;
    const keys = new Set<string>();
    for (const row of rows) {
      if (this.passes(row, (key) => keys.has(key))) yield row;
      keys.add(keyOf(row, this.positions));
    }
  }

  /** The row's key, and its key if the other mixed columns came from the other source too. */
  private keysWith(row: Row, changed: number): string[] {
    const cells = row.cells.map((cell, at) =>
      at !== changed && this.mixed.includes(at) ? (twinsOf(cell)[0] ?? cell) : cell,
    );
    return [keyOf(row, this.positions), keyOf({ ...row, cells }, this.positions)];
  }
}
