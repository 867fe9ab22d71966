import type { Value } from '../../python/values.js';
import { ownCopy } from '../../text/copy.js';
import { withRoomFor } from './growth.js';
import { KeyIds } from './key-ids.js';
import { orderKey } from './keys.js';
import type { Row } from './row.js';
import { cellAt } from './table.js';

/** A rough cost in memory of a distinct value while it is sorted, apart from its text. */
const VALUE_BYTES = 80;
/** A row's id, and its place in two orders. */
const ROW_BYTES = 12;

/** One column to sort by. Only its distinct values are ever compared, and rows are sorted by counting. */
export class SortColumn {
  private readonly ids = new KeyIds();
  private readonly values: Value[] = [];
  private idOfRow = new Int32Array(0);
  private rowCount = 0;

  constructor(
    private readonly position: number,
    private readonly isDescending: boolean,
  ) {}

  /** Takes the next rows, and returns how many bytes that added. */
  add(rows: Row[]): number {
    const { ids, values, position } = this;
    const idBytes = ids.bytes;
    let growth = rows.length * ROW_BYTES;
    this.idOfRow = withRoomFor(this.idOfRow, this.rowCount + rows.length);
    ids.add(rows, [position]).forEach((id, at) => {
      this.idOfRow[this.rowCount++] = id;
      if (id < values.length) return;
      const value = ownCopy(cellAt(rows[at] as Row, position));
      values.push(value);
      growth += VALUE_BYTES + (typeof value === 'string' ? value.length : 0);
    });
    return growth + ids.bytes - idBytes;
  }

  /** Reorders row numbers by this column. Those with equal values keep their order. */
  sort(rows: Uint32Array): Uint32Array {
    const { values } = this;
    const idOfRow = this.idOfRow.subarray(0, this.rowCount);
    const counts = new Uint32Array(values.length);
    for (const id of idOfRow) counts[id] = (counts[id] as number) + 1;
    const next = new Uint32Array(values.length);
    let start = 0;
    for (const id of this.idsInOrder()) {
      next[id] = start;
      start += counts[id] as number;
    }
    const sorted = new Uint32Array(rows.length);
    for (const row of rows) {
      const id = idOfRow[row] as number;
      const place = next[id] as number;
      sorted[place] = row;
      next[id] = place + 1;
    }
    return sorted;
  }

  private idsInOrder(): number[] {
    const keys = this.values.map((value) => orderKey(value, this.isDescending));
    return [...keys.keys()].sort((a, b) => ((keys[a] as string) < (keys[b] as string) ? -1 : 1));
  }
}
