import { RecordFlags } from '../../keys/record-flags.js';
import type { Value } from '../../python/values.js';
import { ownCopy } from '../../text/copy.js';
import { KeyIds } from './key-ids.js';
import { keyOf } from './keys.js';
import type { Row } from './row.js';
import { RowSorter } from './row-sorter.js';
import { type Spill, sizeOf } from './spill.js';
import { addOrigins, MOST_ORIGINS } from './table.js';

/** A rough cost in memory of a group, before anything is kept of its rows. */
const GROUP_BYTES = 350;
const ACCUMULATOR_BYTES = 300;

/** Reduces the rows of each group to one result. Groups are numbered from 0. */
export interface Aggregator<T> {
  /** Returns about how many bytes it now holds in addition. */
  add(group: number, row: Row): number;
  /**
   * `key` has the group's key as its cells, and the first few of its rows as its origin. The number
   * may then be used for another group.
   */
  finish(group: number, key: Row): T;
}

/** An `Aggregator` for one group. */
export interface Accumulator<T> {
  add(row: Row): number;
  finish(key: Row): T;
}

/** Gives each group an accumulator of its own. */
export function perGroup<T>(start: () => Accumulator<T>): Aggregator<T> {
  const open: (Accumulator<T> | undefined)[] = [];
  return {
    add(group, row) {
      const growth = open[group] ? 0 : ACCUMULATOR_BYTES;
      open[group] ??= start();
      return growth + open[group].add(row);
    },
    finish(group, key) {
      const accumulator = open[group] as Accumulator<T>;
      open[group] = undefined;
      return accumulator.finish(key);
    },
  };
}

interface Group {
  id: number;
  /** The `keyOf` its rows. */
  order: string;
}

/**
 * Reduces rows by their first `keyCount` cells. They are reduced as they come while memory lasts.
 * Later rows are sorted on disk, and reach their groups at the end, still in the order they came.
 */
export class RowGroups<T> {
  private readonly positions: number[];
  private ids = new KeyIds();
  private readonly keyCells: Value[][] = [];
  /** By group: the first few of its source rows, and 1 once there are enough. */
  private readonly origins: string[][] = [];
  private readonly hasOrigins = new RecordFlags();
  private size = 0;
  private later: RowSorter | undefined;

  constructor(
    private readonly spill: Spill,
    keyCount: number,
    private readonly aggregator: Aggregator<T>,
  ) {
    this.positions = [...Array(keyCount).keys()];
  }

  add(rows: Row[]): void {
    const ids = this.later ? [] : this.ids.add(rows, this.positions);
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at] as Row;
      if (this.later) this.later.add(row);
      else this.addInMemory(ids[at] as number, row);
    }
  }

  /** Yields one result for each key, in the order of the keys. */
  *results(): Generator<T> {
    this.ids = new KeyIds();
    const waiting = this.leastLast();
    // The groups that have only later rows come one at a time, and so share a number.
    const spareId = waiting.length;
    let current: Group | undefined;
    for (const row of this.later?.sorted() ?? []) {
      const order = keyOf(row, this.positions);
      if (current?.order !== order) {
        if (current) yield this.finish(current);
        for (current = waiting.pop(); current && current.order < order; current = waiting.pop())
          yield this.finish(current);
        if (current?.order !== order) {
          if (current) waiting.push(current);
          current = { id: spareId, order };
          this.open(spareId, row);
        }
      }
      this.addTo(current.id, row);
    }
    for (current ??= waiting.pop(); current; current = waiting.pop()) yield this.finish(current);
    this.spill.release(this.size);
  }

  private addInMemory(id: number, row: Row): void {
    const growth = (id === this.keyCells.length ? this.open(id, row) : 0) + this.addTo(id, row);
    this.size += growth;
    if (this.spill.shouldSpill(this.size, growth))
      this.later = new RowSorter(this.spill, this.positions);
  }

  private leastLast(): Group[] {
    return this.keyCells
      .map((cells, id) => ({ id, order: keyOf({ cells, origin: '' }, this.positions) }))
      .sort((a, b) => (a.order < b.order ? 1 : -1));
  }

  /** Returns about how many bytes the new group takes. */
  private open(id: number, first: Row): number {
    const cells = first.cells.slice(0, this.positions.length).map(ownCopy);
    this.keyCells[id] = cells;
    this.origins[id] = [];
    this.hasOrigins.set(id, 0);
    return GROUP_BYTES + 2 * sizeOf({ cells });
  }

  private addTo(id: number, row: Row): number {
    if (!this.hasOrigins.get(id)) {
      const known = this.origins[id] as string[];
      addOrigins(known, ownCopy(row.origin));
      if (known.length === MOST_ORIGINS) this.hasOrigins.set(id, 1);
    }
    return this.aggregator.add(id, row);
  }

  private finish({ id }: Group): T {
    const cells = this.keyCells[id] as Value[];
    const origin = (this.origins[id] as string[]).join(', ');
    this.keyCells[id] = [];
    this.origins[id] = [];
    return this.aggregator.finish(id, { cells, origin });
  }
}
