import type Database from 'better-sqlite3';
import { packRows, type Spill, sizeOf, unpackRows } from './spill.js';
import type { Row, Table } from './table.js';

/** Rows in the order they came, in memory or on disk. */
export class RowList {
  private batches: Row[][] = [];
  private size = 0;
  private db: Database.Database | undefined;

  constructor(private readonly spill: Spill) {}

  add(rows: Row[]): void {
    if (rows.length === 0) return;
    this.batches.push(rows);
    if (!this.db) {
      const growth = rows.reduce((sum, row) => sum + sizeOf(row), 0);
      this.size += growth;
      if (!this.spill.mustLeave(this.size, growth)) return;
      this.spill.release(this.size);
      this.size = 0;
      this.db = this.spill.database('CREATE TABLE batches (rows TEXT)');
    }
    const insert = this.db.prepare('INSERT INTO batches VALUES (?)');
    for (const batch of this.batches.splice(0)) insert.run(packRows(batch));
  }

  /** A table of these rows, which lets go of them once it has been read that many times. */
  asTable(columns: readonly string[], readers = 1): Table {
    let left = readers;
    return { columns, rows: () => this.read(() => --left === 0) };
  }

  private *read(isLast: () => boolean): Generator<Row[]> {
    yield* this.batches;
    const select = this.db
      ?.prepare<[number], string>('SELECT rows FROM batches WHERE rowid = ?')
      .pluck();
    for (let at = 1, text = select?.get(at); text !== undefined; text = select?.get(++at))
      yield unpackRows(text);
    if (!isLast()) return;
    this.spill.release(this.size, this.db);
    this.batches = [];
  }
}

/** Runs a table once and keeps its rows. */
export async function stored(table: Table, spill: Spill, readers = 1): Promise<Table> {
  const list = new RowList(spill);
  for await (const rows of table.rows()) list.add(rows);
  return list.asTable(table.columns, readers);
}
