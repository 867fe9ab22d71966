import type Papa from 'papaparse';
import { say } from '../../../text/message.js';
import { papa } from '../../../text/papa.js';
import type { Options } from '../../project/options.js';
import { plainRows } from './plain-rows.js';
import { holdsRows, lenientCells } from './quotes.js';

/** Rows have a size limit, because an unclosed quote would otherwise pull the whole file into memory. */
const LONGEST_ROW = 16 * 1024 ** 2;

const PLAIN_DELIMITER = /^[,;|\t]$/;

export interface CsvRow {
  cells: string[];
  line: number;
  /** A quoted value holds quotes that are not doubled. */
  hasStrayQuotes?: true;
  /** The last line of a row whose quoted value holds what look like further rows. */
  swallowsTo?: number;
}

/** Splits chunks of CSV text into rows, each with its line number. */
export class RowSplitter {
  private pending = '';
  private line = 1;
  /** The number of values in the last row that was well formed. */
  private width: number | undefined;

  constructor(
    private readonly delimiter: string,
    private readonly file: string,
    private readonly options: Options,
  ) {}

  write(text: string): CsvRow[] {
    this.pending += text;
    return this.take(false);
  }

  end(): CsvRow[] {
    return this.pending === '' ? [] : this.take(true);
  }

  private take(isEnd: boolean): CsvRow[] {
    const rows = (isEnd ? undefined : this.takePlain()) ?? this.takeParsed(isEnd);
    if (this.pending.length > LONGEST_ROW) this.reject();
    return rows.filter(
      ({ cells, line }) => line > 1 || !/^sep=.?$/.test(cells.join(this.delimiter)),
    );
  }

  private takePlain(): CsvRow[] | undefined {
    if (!PLAIN_DELIMITER.test(this.delimiter)) return undefined;
    const length = this.pending.lastIndexOf('\n') + 1;
    const data = plainRows(this.pending.slice(0, length), this.delimiter);
    return data && this.accept(data, length, false);
  }

  private takeParsed(isEnd: boolean): CsvRow[] {
    const { data, errors, meta } = this.parse(this.pending, isEnd);
    return errors.length > 0 ? this.takeByLine(isEnd) : this.accept(data, meta.cursor);
  }

  private parse(text: string, isEnd: boolean): Papa.ParseResult<string[]> {
    const { Parser } = papa();
    return new Parser({ delimiter: this.delimiter, newline: '\n' }).parse(text, 0, !isEnd);
  }

  /** Takes these rows, which stand in the first `length` characters of the pending text. */
  private accept(
    data: string[][],
    length: number,
    maySpanLines = this.pending.slice(0, length).includes('"'),
  ): CsvRow[] {
    this.pending = this.pending.slice(length);
    return data.map((cells) => {
      const row: CsvRow = { cells, line: this.line++ };
      if (maySpanLines)
        for (const cell of cells) if (cell.includes('\n')) this.line += cell.split('\n').length - 1;
      if (this.line > row.line + 1 && holdsRows(cells, this.delimiter, this.width ?? cells.length))
        row.swallowsTo = this.line - 1;
      else if (cells.length > 1 || cells[0]) this.width = cells.length;
      return row;
    });
  }

  /** The slow way, for text that has a wrong quote somewhere. */
  private takeByLine(isEnd: boolean): CsvRow[] {
    const rows: CsvRow[] = [];
    for (let end = 0; this.pending !== ''; ) {
      end = this.pending.indexOf('\n', end) + 1;
      if (end === 0 && !isEnd) break;
      const length = end || this.pending.length;
      const { data, errors } = this.parse(this.pending.slice(0, length).replace(/\n$/, ''), true);
      // A quote that is still open may close on a later line.
      const isOpen = errors.length > 0 && errors.every(({ code }) => code === 'MissingQuotes');
      if (isOpen && end > 0 && end < this.pending.length) continue;
      if (isOpen && !isEnd) break;
      rows.push(
        errors.length > 0
          ? this.takeLeniently()
          : (this.accept([data[0] ?? ['']], length)[0] as CsvRow),
      );
      end = 0;
    }
    return rows;
  }

  /**
   * Some programs put quotes around a value without doubling those inside, as in `"Jo "JJ""`. Such
   * a line is taken if reading it that way gives as many values as the row before has.
   */
  private takeLeniently(): CsvRow {
    const [line = ''] = this.pending.split('\n', 1);
    const cells = lenientCells(line, this.delimiter, this.width ?? 0);
    if (!cells) this.reject();
    this.pending = this.pending.slice(line.length + 1);
    return { cells, line: this.line++, hasStrayQuotes: true };
  }

  private reject(): never {
    return this.options.reject(
      `${this.file}:${this.line}`,
      say`a quoted value is not closed properly.`,
      say`A value that starts with a quote must end with one, and a quote inside it is written twice.`,
    );
  }
}
