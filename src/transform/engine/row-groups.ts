import type Database from 'better-sqlite3';
import { packRows, unpackRows } from './packing.js';
import type { Row } from './row.js';
import { detached, type Spill, sizeOf } from './spill.js';
import { combinedOrigin, inBatches } from './table.js';

const SCHEMA = 'CREATE TABLE grouped_rows (key TEXT, rows TEXT)';

/**
 * The most rows in one SQLite record, so that a sorted read stays small however many rows share a
 * key.
 */
const MOST_ROWS_TOGETHER = 1000;

/** Reduces the rows of one group to a single result. */
export interface Accumulator<T> {
  add(row: Row): void;
  /** `origin` names the first few of the rows. */
  finish(origin: string): T;
}

/** Rows by key, in memory or on disk. Rows of one key keep the order in which they came. */
export class RowGroups {
  private readonly groups = new Map<string, Row[]>();
  private size = 0;
  private db: Database.Database | undefined;
  private find: Database.Statement<[string], string> | undefined;

  constructor(private readonly spill: Spill) {}

  add(key: string, row: Row): void {
    const group = this.groups.get(key);
    if (group) group.push(detached(row));
    else this.groups.set(key, [detached(row)]);
    const growth = sizeOf(row) + key.length;
    this.size += growth;
    if (this.spill.shouldSpill(this.size, growth)) this.flush();
  }

  /** The rows of one key. No row may be added once `get` or `sorted` has been called. */
  get(key: string): Row[] {
    if (!this.db) return this.groups.get(key) ?? [];
    this.find ??= this.indexed()
      .prepare<[string], string>('SELECT rows FROM grouped_rows WHERE key = ? ORDER BY rowid')
      .pluck();
    return this.find.all(key).flatMap(unpackRows);
  }

  /** Every row with its key, in the order of the keys. */
  *sorted(): Generator<[string, Row]> {
    if (!this.db) {
      for (const key of [...this.groups.keys()].sort())
        for (const row of this.get(key)) yield [key, row];
      return;
    }
    const all = this.indexed().prepare<[], [string, string]>(
      'SELECT key, rows FROM grouped_rows ORDER BY key, rowid',
    );
    for (const [key, rows] of all.raw().iterate())
      for (const row of unpackRows(rows)) yield [key, row];
  }

  /**
   * Yields one result for each key, in key order, by passing its rows to an accumulator. Then
   * closes the groups.
   */
  *aggregated<T>(start: (first: Row) => Accumulator<T>): Generator<T> {
    let open: { key: string; accumulator: Accumulator<T>; origin: string } | undefined;
    for (const [key, row] of this.sorted()) {
      if (open?.key !== key) {
        if (open) yield open.accumulator.finish(open.origin);
        open = { key, accumulator: start(row), origin: '' };
      }
      open.accumulator.add(row);
      open.origin = combinedOrigin(open.origin, row.origin);
    }
    if (open) yield open.accumulator.finish(open.origin);
    this.close();
  }

  /** Yields every row in key order, and then closes the groups. */
  *drain(): Generator<Row[]> {
    for (const batch of inBatches(this.sorted())) yield batch.map(([, row]) => row);
    this.close();
  }

  close(): void {
    this.groups.clear();
    this.spill.release(this.size, this.db);
  }

  private flush(): Database.Database {
    this.db ??= this.spill.database(SCHEMA);
    const insert = this.db.prepare('INSERT INTO grouped_rows VALUES (?, ?)');
    // Written in order, so that reading in order stays on few pages at a time.
    for (const key of [...this.groups.keys()].sort()) {
      const rows = this.groups.get(key) ?? [];
      for (let at = 0; at < rows.length; at += MOST_ROWS_TOGETHER)
        insert.run(key, packRows(rows.slice(at, at + MOST_ROWS_TOGETHER)));
    }
    this.groups.clear();
    this.spill.release(this.size);
    this.size = 0;
    return this.db;
  }

  private indexed(): Database.Database {
    return this.flush().exec('CREATE INDEX IF NOT EXISTS by_key ON grouped_rows (key)');
  }
}
