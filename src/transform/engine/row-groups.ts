import { ownCopy } from '../../text/copy.js';
import { cellKey, keyOf } from './keys.js';
import type { Row } from './row.js';
import { RowSorter } from './row-sorter.js';
import { detached, type Spill } from './spill.js';
import { cellAt, combinedOrigin, MOST_ORIGINS } from './table.js';

/** A rough cost in memory of a group, before its accumulator holds anything. */
const GROUP_BYTES = 1000;

/** Reduces the rows of one group to a single result. */
export interface Accumulator<T> {
  /** Returns about how many bytes it now holds in addition. */
  add(row: Row): number;
  /** `origin` names the first few of the rows. */
  finish(origin: string): T;
}

class Group<T> {
  private origin = '';
  private originCount = 0;

  constructor(
    readonly key: string,
    readonly first: Row,
    private readonly accumulator: Accumulator<T>,
  ) {}

  add(row: Row): number {
    if (this.originCount < MOST_ORIGINS) {
      this.origin = ownCopy(combinedOrigin(this.origin, row.origin));
      this.originCount = this.origin.split(', ').length;
    }
    return this.accumulator.add(row);
  }

  finish(): T {
    return this.accumulator.finish(this.origin);
  }
}

/**
 * Reduces rows by their first `keyCount` cells. They are reduced as they come while memory lasts.
 * Later rows are sorted on disk, and reach their groups at the end, still in the order they came.
 */
export class RowGroups<T> {
  private readonly keys: number[];
  private readonly groups = new Map<string, Group<T>>();
  /** The group last used for each value of the first key, which mostly spares building the whole key. */
  private readonly byFirstKey = new Map<string, Group<T>>();
  private size = 0;
  private later: RowSorter | undefined;

  constructor(
    private readonly spill: Spill,
    keyCount: number,
    private readonly start: (first: Row) => Accumulator<T>,
  ) {
    this.keys = [...Array(keyCount).keys()];
  }

  add(row: Row): void {
    if (this.later) {
      this.later.add(row);
      return;
    }
    const before = this.groups.size;
    const growth = this.groupOf(row).add(row) + (this.groups.size - before) * GROUP_BYTES;
    this.size += growth;
    if (this.spill.shouldSpill(this.size, growth))
      this.later = new RowSorter(this.spill, this.keys);
  }

  /** Yields one result for each key, in the order of the keys. */
  *results(): Generator<T> {
    // The least last, so that each is freed once it is done.
    const waiting = [...this.groups.values()].sort((a, b) => (a.key < b.key ? 1 : -1));
    this.groups.clear();
    this.byFirstKey.clear();
    let open: Group<T> | undefined;
    for (const row of this.later?.sorted() ?? []) {
      const key = keyOf(row, this.keys);
      if (open?.key !== key) {
        if (open) yield open.finish();
        for (open = waiting.pop(); open && open.key < key; open = waiting.pop())
          yield open.finish();
        if (open && open.key !== key) waiting.push(open);
        if (open?.key !== key) open = new Group(key, row, this.start(row));
      }
      open.add(row);
    }
    for (open ??= waiting.pop(); open; open = waiting.pop()) yield open.finish();
    this.spill.release(this.size);
  }

  private groupOf(row: Row): Group<T> {
    const likely = this.byFirstKey.get(cellKey(cellAt(row, 0)));
    if (likely && this.keys.every((at) => cellAt(row, at) === cellAt(likely.first, at)))
      return likely;
    const group = this.groups.get(keyOf(row, this.keys)) ?? this.create(detached(row));
    this.byFirstKey.set(cellKey(cellAt(group.first, 0)), group);
    return group;
  }

  private create(first: Row): Group<T> {
    const group = new Group(keyOf(first, this.keys), first, this.start(first));
    this.groups.set(group.key, group);
    return group;
  }
}
