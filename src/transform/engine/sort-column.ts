import type { Value } from '../../python/values.js';
import { ownCopy } from '../../text/copy.js';
import { cellKey, orderKey } from './keys.js';

/** A rough cost in memory of a distinct value, apart from its text. */
const VALUE_BYTES = 120;

/** One column to sort by. Only its distinct values are ever compared, and rows are sorted by counting. */
export class SortColumn {
  private readonly ids = new Map<string, number>();
  private readonly values: Value[] = [];
  private readonly idOfRow: number[] = [];

  constructor(private readonly isDescending: boolean) {}

  /** Takes the next row's cell, and returns how many bytes that added. */
  add(cell: Value): number {
    const key = cellKey(cell);
    const known = this.ids.get(key);
    this.idOfRow.push(known ?? this.values.length);
    if (known !== undefined) return 8;
    const kept = ownCopy(cell);
    this.ids.set(cellKey(kept), this.values.length);
    this.values.push(kept);
    return VALUE_BYTES + key.length;
  }

  /** Reorders row numbers by this column. Those with equal values keep their order. */
  sort(rows: Uint32Array): Uint32Array {
    const { idOfRow, values } = this;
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
