import type Database from 'better-sqlite3';
import { packPage, unpackPage } from './packing.js';
import type { Row } from './row.js';
import { detached, type Spill, sizeOf } from './spill.js';
import { narrowed, type Table } from './table.js';

/** The SQLite page size in bytes. Rows are read in order, so fewer and larger reads are faster. */
const LARGE_PAGE = 32_768;

/** Rows in the order they came, in memory or on disk. */
export class RowList {
  private batches: Row[][] = [];
  private size = 0;
  private db: Database.Database | undefined;

  constructor(private readonly spill: Spill) {}

  add(rows: Row[]): void {
    if (rows.length === 0) return;
    this.batches.push(this.db ? rows : rows.map(detached));
    if (!this.db) {
      const growth = rows.reduce((sum, row) => sum + sizeOf(row), 0);
      this.size += growth;
      if (!this.spill.shouldSpill(this.size, growth)) return;
      this.spill.release(this.size);
      this.size = 0;
      this.db = this.spill.database('CREATE TABLE pages (page BLOB)', LARGE_PAGE);
    }
    const insert = this.db.prepare('INSERT INTO pages VALUES (?)');
    for (const batch of this.batches.splice(0)) insert.run(packPage(batch));
  }

  /**
   * The rows as a table. Their memory or file is released once the table has been read `readers`
   * times.
   */
  asTable(columns: readonly string[], readers = 1): Table {
    let left = readers;
    const read = (positions?: readonly number[]) => this.read(positions, () => --left === 0);
    return { columns, rows: () => read(), narrowedRows: read };
  }

  private *read(positions: readonly number[] | undefined, isLast: () => boolean): Generator<Row[]> {
    for (const rows of this.batches)
      yield positions ? rows.map((row) => narrowed(row, positions)) : rows;
    const select = this.db
      ?.prepare<[number], Buffer>('SELECT page FROM pages WHERE rowid = ?')
      .pluck();
    for (let at = 1, page = select?.get(at); page; page = select?.get(++at))
      yield unpackPage(page, positions);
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
