import type { Value } from '../../../python/values.js';
import { safe, say } from '../../../text/message.js';
import type { Row } from '../../engine/row.js';
import { RowList } from '../../engine/row-list.js';
import { sizeOf } from '../../engine/spill.js';
import { isFullBatch } from '../../engine/table.js';
import type { Input } from '../input.js';

export interface SheetRow {
  cells: Value[];
  line: number;
  /** Anything that the reader wants back with the row. */
  note?: string;
}

const LARGEST_ROW = 16 * 1024 ** 2;

/**
 * Holds the rows of a sheet or an HTML table, on disk if they are many. Such a table is as wide as
 * its widest row, so its header is not known before its end.
 */
export class SheetRows {
  width = 0;
  private readonly list: RowList;
  private batch: Row[] = [];
  private batchSize = 0;

  constructor(private readonly input: Input) {
    this.list = new RowList(input.context.spill);
  }

  add({ cells, line, note = '' }: SheetRow): void {
    // The list fills up short rows, so each one's length is kept with it.
    const row = { cells, origin: `${line} ${cells.length} ${note}` };
    const size = sizeOf(row);
    if (size > LARGEST_ROW)
      this.input.options.reject(
        `${this.input.name}:${line}`,
        say`the row holds more than ${safe(LARGEST_ROW / 1024 ** 2)} MB of text.`,
        say`Export the file again, without such values.`,
      );
    this.width = Math.max(this.width, cells.length);
    this.batchSize += size;
    if (isFullBatch(this.batch.push(row), this.batchSize)) this.flush();
  }

  /** The rows can be read once. */
  async *batches(): AsyncGenerator<SheetRow[]> {
    this.flush();
    for await (const rows of this.list.asTable([]).rows()) yield rows.map(toSheetRow);
  }

  private flush(): void {
    this.list.add(this.batch);
    this.batch = [];
    this.batchSize = 0;
  }
}

function toSheetRow({ cells, origin }: Row): SheetRow {
  const [line, length, ...note] = origin.split(' ');
  return { cells: cells.slice(0, Number(length)), line: Number(line), note: note.join(' ') };
}

export function widened(cells: Value[], width: number): Value[] {
  return cells.length < width ? cells.concat(Array(width - cells.length).fill('')) : cells;
}
