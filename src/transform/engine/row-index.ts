import type Database from 'better-sqlite3';
import { ownCopy } from '../../text/copy.js';
import { matchKeyOf } from './keys.js';
import type { Row } from './row.js';
import { RowPage } from './row-page.js';
import { detached, type Spill, sizeOf } from './spill.js';

const SCHEMA = 'CREATE TABLE keyed_rows (key TEXT, page BLOB)';

/** The most rows in one SQLite record, so that a read stays small however many rows share a key. */
const MOST_ROWS_TOGETHER = 1000;

const NONE: Row[] = [];

interface Entry {
  rows: Row[];
  isMatched: boolean;
}

/** The looked-up side of a join: rows by key, in memory or on disk, and which of them have been matched. */
export class RowIndex {
  rowCount = 0;
  matchedCount = 0;
  private readonly entries = new Map<string, Entry>();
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
    const entry = this.entries.get(key);
    if (entry) entry.rows.push(row);
    else this.entries.set(key, { rows: [row], isMatched: false });
    this.hasRepeats ||= !!entry;
    const growth = sizeOf(row) + key.length;
    this.rowCount++;
    this.size += growth;
    if (this.spill.shouldSpill(this.size, growth)) this.flush();
  }

  /** The rows with this `matchKeyOf`, in the order they came. No row may be added afterwards. */
  match(key: string): Row[] {
    const entry = this.db ? this.onDisk(key) : this.entries.get(key);
    if (!entry) return NONE;
    if (entry.isMatched) this.wasRepeated = true;
    else this.matchedCount += entry.rows.length;
    entry.isMatched = true;
    this.hasRepeats ||= entry.rows.length > 1;
    return entry.rows;
  }

  /** No key was looked up twice, and some key has several rows. */
  get isOneToMany(): boolean {
    return this.hasRepeats && !this.wasRepeated;
  }

  *unmatched(): Generator<Row> {
    if (!this.db) {
      for (const { rows, isMatched } of this.entries.values()) if (!isMatched) yield* rows;
      return;
    }
    const all = this.flush().prepare<[], [string, Buffer]>(
      'SELECT key, page FROM keyed_rows ORDER BY rowid',
    );
    for (const [key, page] of all.raw().iterate())
      if (!this.setFor(key).has(key)) yield* RowPage.fromBytes(page).rows();
  }

  close(): void {
    this.entries.clear();
    this.spill.release(this.size, this.db);
  }

  private onDisk(key: string): Entry | undefined {
    this.find ??= this.flush()
      .exec('CREATE INDEX by_key ON keyed_rows (key)')
      .prepare<[string], Buffer>('SELECT page FROM keyed_rows WHERE key = ? ORDER BY rowid')
      .pluck();
    const rows = this.find.all(key).flatMap((page) => RowPage.fromBytes(page).rows());
    if (rows.length === 0) return undefined;
    const matched = this.setFor(key);
    return { rows, isMatched: matched.size === matched.add(ownCopy(key)).size };
  }

  private setFor(key: string): Set<string> {
    const spread = key.charCodeAt(key.length - 1) + (key.charCodeAt(key.length - 3) || 0);
    return this.matchedOnDisk[spread & 15] as Set<string>;
  }

  private flush(): Database.Database {
    this.db ??= this.spill.database(SCHEMA);
    const insert = this.db.prepare('INSERT INTO keyed_rows VALUES (?, ?)');
    for (const [key, { rows }] of this.entries) {
      for (let at = 0; at < rows.length; at += MOST_ROWS_TOGETHER)
        insert.run(key, RowPage.of(rows.slice(at, at + MOST_ROWS_TOGETHER)).toBytes());
    }
    this.entries.clear();
    this.spill.release(this.size);
    this.size = 0;
    return this.db;
  }
}
