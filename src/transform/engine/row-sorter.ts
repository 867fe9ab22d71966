import { keyOf } from './keys.js';
import { mergeSorted } from './merge-sorted.js';
import type { PageFile } from './page-file.js';
import type { Row } from './row.js';
import { RowPage } from './row-page.js';
import { SortColumn } from './sort-column.js';
import { type Spill, sizeOf } from './spill.js';
import { BATCH_ROWS, inBatches } from './table.js';

/**
 * Sorts rows by some of their cells, and keeps the order of those that are equal. What does not fit
 * in memory is written in sorted runs, which are merged as they are read.
 */
export class RowSorter {
  private pending: Row[] = [];
  private pages: RowPage[] = [];
  private columns: SortColumn[];
  private size = 0;
  private file: PageFile | undefined;
  /** The first page of each run in the file. */
  private readonly runStarts: number[] = [];

  constructor(
    private readonly spill: Spill,
    private readonly keys: readonly number[],
    private readonly descending: readonly boolean[] = [],
  ) {
    this.columns = this.newColumns();
  }

  add(row: Row): void {
    if (this.pending.push(row) === BATCH_ROWS && this.store()) this.writeRun();
  }

  /** Yields every row once, and then frees what held them. */
  *sorted(): Generator<Row> {
    this.store();
    const { file, runStarts, keys, descending } = this;
    const runs = file
      ? runStarts.map((start, at) => rowsIn(file, start, runStarts[at + 1] ?? file.length))
      : [];
    const last = this.inMemory();
    yield* file ? mergeSorted([...runs, last], (row) => keyOf(row, keys, descending)) : last;
    this.clear();
    this.spill.release(0, file);
  }

  /** Returns whether the rows must now move to disk. */
  private store(): boolean {
    const rows = this.pending;
    this.pending = [];
    const page = RowPage.of(rows);
    this.pages.push(page);
    let growth = page.size;
    for (const column of this.columns) growth += column.add(rows);
    this.size += growth;
    return this.spill.shouldSpill(this.size, growth);
  }

  private *inMemory(): Generator<Row> {
    const { pages } = this;
    const count = pages.reduce((sum, { length }) => sum + length, 0);
    const asAdded: Uint32Array = new Uint32Array(count).map((_, row) => row);
    // Each pass keeps the order of the one before, so the first column is sorted last.
    for (const row of this.columns.reduceRight((rows, column) => column.sort(rows), asAdded))
      yield (pages[Math.floor(row / BATCH_ROWS)] as RowPage).row(row % BATCH_ROWS);
  }

  private writeRun(): void {
    this.file ??= this.spill.pageFile();
    this.runStarts.push(this.file.length);
    for (const rows of inBatches(this.inMemory(), sizeOf)) this.file.add(RowPage.of(rows));
    this.clear();
  }

  private clear(): void {
    this.spill.release(this.size);
    [this.pages, this.columns, this.size] = [[], this.newColumns(), 0];
  }

  private newColumns(): SortColumn[] {
    return this.keys.map((position, at) => new SortColumn(position, !!this.descending[at]));
  }
}

function* rowsIn(file: PageFile, start: number, end: number): Generator<Row> {
  for (let at = start; at < end; at++) {
    const page = file.read(at);
    for (let index = 0; index < page.length; index++) yield page.row(index);
  }
}

/** The rows in order of their first cell, which was put there to sort by and is now removed. */
export function* withoutFirstCell(sorter: RowSorter): Generator<Row[]> {
  for (const rows of inBatches(sorter.sorted(), sizeOf))
    yield rows.map(({ cells, origin }) => ({ cells: cells.slice(1), origin }));
}
