import type { PageFile } from './page-file.js';
import type { Row } from './row.js';
import { RowPage } from './row-page.js';
import type { Spill } from './spill.js';
import type { Table } from './table.js';

/** Rows that are read in order come from disk nearly as fast, so more memory would gain little. */
const MOST_IN_MEMORY = 16 * 1024 ** 2;

/** Rows in the order they came, in memory or on disk. */
export class RowList {
  private pages: RowPage[] = [];
  private size = 0;
  private file: PageFile | undefined;

  constructor(private readonly spill: Spill) {}

  add(rows: Row[]): void {
    if (rows.length === 0) return;
    const page = RowPage.of(rows);
    this.pages.push(page);
    if (!this.file) {
      this.size += page.size;
      if (!this.spill.shouldSpill(this.size, page.size) && this.size <= MOST_IN_MEMORY) return;
      this.spill.release(this.size);
      this.size = 0;
      this.file = this.spill.pageFile();
    }
    for (const each of this.pages.splice(0)) this.file.add(each);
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
    const { pages, file } = this;
    for (const page of pages) yield page.rows(positions);
    for (let at = 0; file && at < file.length; at++) yield file.readRows(at, positions);
    if (!isLast()) return;
    this.spill.release(this.size, file);
    this.pages = [];
  }
}

/** Runs a table once and keeps its rows. */
export async function stored(table: Table, spill: Spill, readers = 1): Promise<Table> {
  const list = new RowList(spill);
  for await (const rows of table.rows()) list.add(rows);
  return list.asTable(table.columns, readers);
}
