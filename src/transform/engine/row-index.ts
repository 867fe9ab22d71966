import type Database from 'better-sqlite3';
import { RecordFlags } from '../../keys/record-flags.js';
import type { Value } from '../../python/values.js';
import { ownCopy } from '../../text/copy.js';
import { matchKeyOf } from './keys.js';
import type { Row } from './row.js';
import { RowPage } from './row-page.js';
import { detached, type Spill, sizeOf } from './spill.js';

const SCHEMA = 'CREATE TABLE keyed_rows (key TEXT, page BLOB)';

/** The most rows in one SQLite record, so that a read stays small however many rows share a key. */
const MOST_ROWS_TOGETHER = 1000;

/** Rows by key in a few flat arrays. A join's time goes to waiting for memory, and these need the fewest reads. */
class RowsInMemory {
  /** The number of the last row of each key. */
  readonly lastRows = new Map<string, number>();
  /** By row: the row before with the same key or -1, and whether its key has been matched. */
  private readonly previous: number[] = [];
  readonly matched = new RecordFlags();
  /** Each row's origin, and then its cells. */
  private readonly values: Value[] = [];
  private width = 0;

  /** Returns whether the key is new. */
  add(key: string, { cells, origin }: Row): boolean {
    const before = this.lastRows.get(key) ?? -1;
    this.lastRows.set(key, this.previous.push(before) - 1);
    this.values.push(origin, ...cells);
    this.width = cells.length + 1;
    return before < 0;
  }

  /** The rows of one key, in the order they came. */
  rowsUpTo(last: number): Row[] {
    const rows: Row[] = [];
    for (let row = last; row >= 0; row = this.previous[row] as number) {
      const start = row * this.width;
      rows.push({
        cells: this.values.slice(start + 1, start + this.width),
        origin: this.values[start] as string,
      });
    }
    return rows.length > 1 ? rows.reverse() : rows;
  }
}

/** The looked-up side of a join: rows by key, in memory or on disk, and which of them have been matched. */
export class RowIndex {
  rowCount = 0;
  matchedCount = 0;
  private inMemory = new RowsInMemory();
  private size = 0;
  private db: Database.Database | undefined;
  private find: Database.Statement<[string], Buffer> | undefined;
  /** A Set holds about 16 million entries at most, so the keys are spread over several. */
  private readonly matchedOnDisk = Array.from({ length: 16 }, () => new Set<string>());
  private wasRepeated = false;
  private hasRepeats = false;

  constructor(
    private readonly spill: Spill,
    private readonly keys: readonly number[],
  ) {}

  add(given: Row): void {
    const row = detached(given);
    const key = matchKeyOf(row, this.keys);
    if (!this.inMemory.add(key, row)) this.hasRepeats = true;
    const growth = sizeOf(row) + key.length;
    this.rowCount++;
    this.size += growth;
    if (this.spill.shouldSpill(this.size, growth)) this.flush();
  }

  /** The rows with this `matchKeyOf`, in the order they came. No row may be added afterwards. */
  match(key: string): Row[] {
    if (this.db) return this.matchOnDisk(key);
    const { inMemory } = this;
    const last = inMemory.lastRows.get(key);
    if (last === undefined) return [];
    const wasMatched = !!inMemory.matched.get(last);
    inMemory.matched.set(last, 1);
    return this.counted(inMemory.rowsUpTo(last), wasMatched);
  }

  /** No key was looked up twice, and some key has several rows. */
  get isOneToMany(): boolean {
    return this.hasRepeats && !this.wasRepeated;
  }

  /** Key by key, in the order that the keys first came. */
  *unmatched(): Generator<Row> {
    if (!this.db) {
      const { inMemory } = this;
      for (const last of inMemory.lastRows.values())
        if (!inMemory.matched.get(last)) yield* inMemory.rowsUpTo(last);
      return;
    }
    const pages = this.pagesByKey();
    const keys = this.db.prepare<[], string>(
      'SELECT key FROM keyed_rows GROUP BY key ORDER BY min(rowid)',
    );
    for (const key of keys.pluck().iterate()) {
      if (this.setFor(key).has(key)) continue;
      for (const page of pages.iterate(key)) yield* RowPage.fromBytes(page).rows();
    }
  }

  close(): void {
    this.inMemory = new RowsInMemory();
    this.spill.release(this.size, this.db);
  }

  private pagesByKey(): Database.Statement<[string], Buffer> {
    this.find ??= this.flush()
      .exec('CREATE INDEX by_key ON keyed_rows (key)')
      .prepare<[string], Buffer>('SELECT page FROM keyed_rows WHERE key = ? ORDER BY rowid')
      .pluck();
    return this.find;
  }

  private matchOnDisk(key: string): Row[] {
    const rows = this.pagesByKey()
      .all(key)
      .flatMap((page) => RowPage.fromBytes(page).rows());
    if (rows.length === 0) return rows;
    const matched = this.setFor(key);
    return this.counted(rows, matched.size === matched.add(ownCopy(key)).size);
  }

  private counted(rows: Row[], wereMatched: boolean): Row[] {
    if (wereMatched) this.wasRepeated = true;
    else this.matchedCount += rows.length;
    this.hasRepeats ||= rows.length > 1;
    return rows;
  }

  private setFor(key: string): Set<string> {
    const spread = key.charCodeAt(key.length - 1) + (key.charCodeAt(key.length - 3) || 0);
    return this.matchedOnDisk[spread & 15] as Set<string>;
  }

  private flush(): Database.Database {
    this.db ??= this.spill.database(SCHEMA);
    const insert = this.db.prepare('INSERT INTO keyed_rows VALUES (?, ?)');
    for (const [key, last] of this.inMemory.lastRows) {
      const rows = this.inMemory.rowsUpTo(last);
      for (let at = 0; at < rows.length; at += MOST_ROWS_TOGETHER)
        insert.run(key, RowPage.of(rows.slice(at, at + MOST_ROWS_TOGETHER)).toBytes());
    }
    this.inMemory = new RowsInMemory();
    this.spill.release(this.size);
    this.size = 0;
    return this.db;
  }
}
