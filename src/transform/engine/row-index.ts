import type Database from 'better-sqlite3';
import { ownCopy } from '../../text/copy.js';
import { KeyedRows } from './keyed-rows.js';
import { matchKeyOf } from './keys.js';
import type { Row } from './row.js';
import { RowPage } from './row-page.js';
import { type Spill, sizeOf } from './spill.js';
import { inBatches } from './table.js';

const SCHEMA = 'CREATE TABLE keyed_rows (key TEXT, page BLOB)';

/** The most rows in one SQLite record, so that a read stays small however many rows share a key. */
const MOST_ROWS_TOGETHER = 1000;

/** The looked-up side of a join: rows by key, in memory or on disk, and which of them have been matched. */
export class RowIndex {
  rowCount = 0;
  matchedCount = 0;
  private inMemory: KeyedRows;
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
  ) {
    this.inMemory = new KeyedRows(keys);
  }

  add(rows: Row[]): void {
    for (const batch of inBatches(rows, sizeOf)) {
      const growth = this.inMemory.add(batch);
      this.hasRepeats ||= this.inMemory.hasRepeats;
      this.rowCount += batch.length;
      this.size += growth;
      if (this.spill.shouldSpill(this.size, growth)) this.flush();
    }
  }

  /**
   * Looks up the keys in these cells of a batch. The function that it returns takes a row's place in
   * the batch, and gives its matches in the order they came. No row may be added afterwards.
   */
  lookUp(rows: Row[], positions: readonly number[]): (at: number) => Row[] {
    if (this.db) return (at) => this.matchOnDisk(matchKeyOf(rows[at] as Row, positions));
    const { inMemory } = this;
    const ids = inMemory.find(rows, positions);
    return (at) => {
      const id = ids[at] as number;
      if (id < 0) return [];
      const wasMatched = !!inMemory.matched.get(id);
      inMemory.matched.set(id, 1);
      return this.counted(inMemory.rowsOf(id), wasMatched);
    };
  }

  /** No key was looked up twice, and some key has several rows. */
  get isOneToMany(): boolean {
    return this.hasRepeats && !this.wasRepeated;
  }

  /** Key by key, in the order that the keys first came. */
  *unmatched(): Generator<Row> {
    if (!this.db) {
      const { inMemory } = this;
      for (let id = 0; id < inMemory.keyCount; id++)
        if (!inMemory.matched.get(id)) yield* inMemory.rowsOf(id);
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
    this.inMemory = new KeyedRows(this.keys);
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
    for (let id = 0; id < this.inMemory.keyCount; id++) {
      const rows = this.inMemory.rowsOf(id);
      const key = matchKeyOf(rows[0] as Row, this.keys);
      for (let at = 0; at < rows.length; at += MOST_ROWS_TOGETHER)
        insert.run(key, RowPage.of(rows.slice(at, at + MOST_ROWS_TOGETHER)).toBytes());
    }
    this.inMemory = new KeyedRows(this.keys);
    this.spill.release(this.size);
    this.size = 0;
    return this.db;
  }
}
