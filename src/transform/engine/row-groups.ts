import type Database from 'better-sqlite3';
import { packRows, unpackRows } from './packing.js';
import type { Row } from './row.js';
import { detached, type Spill, sizeOf } from './spill.js';
import { inBatches, jointOrigin } from './table.js';

const SCHEMA = 'CREATE TABLE bag (key TEXT, rows TEXT)';

/** Keeps what is read back at once small, however many rows share a key. */
const MOST_ROWS_TOGETHER = 1000;

export interface Fold<T> {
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
    if (this.spill.mustLeave(this.size, growth)) this.flush();
  }

  /** Nothing may be added after this, or after `sorted`. */
  get(key: string): Row[] {
    if (!this.db) return this.groups.get(key) ?? [];
    this.find ??= this.indexed()
      .prepare<[string], string>('SELECT rows FROM bag WHERE key = ? ORDER BY rowid')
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
      'SELECT key, rows FROM bag ORDER BY key, rowid',
    );
    for (const [key, rows] of all.raw().iterate())
      for (const row of unpackRows(rows)) yield [key, row];
  }

  /** Makes one thing of each key's rows, which pass one at a time. The bag is then closed. */
  *folded<T>(start: (first: Row) => Fold<T>): Generator<T> {
    let open: { key: string; fold: Fold<T>; origin: string } | undefined;
    for (const [key, row] of this.sorted()) {
      if (open?.key !== key) {
        if (open) yield open.fold.finish(open.origin);
        open = { key, fold: start(row), origin: '' };
      }
      open.fold.add(row);
      open.origin = jointOrigin(open.origin, row.origin);
    }
    if (open) yield open.fold.finish(open.origin);
    this.close();
  }

  /** Every row in the order of the keys, after which the bag is closed. */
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
    const insert = this.db.prepare('INSERT INTO bag VALUES (?, ?)');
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
    return this.flush().exec('CREATE INDEX IF NOT EXISTS by_key ON bag (key)');
  }
}
