import { existsSync } from 'node:fs';
import Papa from 'papaparse';
import { safe, say } from '../../text/message.js';
import type { Table } from '../engine/table.js';
import type { Options } from '../project/options.js';
import { readText } from '../project/templates.js';
import { type GridRow, headerRowsOf, tableOfGrid } from './grid.js';
import { checkText, type Input, textOf } from './input.js';

const DELIMITERS = new Map([
  [',', 'commas'],
  [';', 'semicolons'],
  ['\t', 'tabs'],
  ['|', 'bars'],
]);

/**
 * Rows have a size limit, because an unclosed quote would otherwise pull the whole file into
 * memory.
 */
const LONGEST_ROW = 16 * 1024 ** 2;

interface CsvRow extends GridRow {
  cells: string[];
}

export function readCsv(input: Input, usualDelimiter: string): Promise<Table> {
  return tableOfGrid(rowsOf(input, usualDelimiter), input);
}

async function* rowsOf(input: Input, usual: string): AsyncGenerator<CsvRow[]> {
  const { name, options } = input;
  let splitter: RowSplitter | undefined;
  for await (const text of textOf(input)) {
    if (text === '') continue;
    splitter ??= new RowSplitter(
      options.get('delimiter')?.text() ?? delimiterOf(text, usual, input),
      name,
      options,
    );
    const rows = splitter.write(text);
    if (!text.isWellFormed() || text.includes('\0'))
      for (const { cells, line } of rows) checkText(input, cells.join(), line);
    yield rows;
  }
  const last = splitter?.end() ?? [];
  for (const { cells, line } of last) checkText(input, cells.join(), line);
  yield last;
}

/** Excel writes semicolons where a comma marks decimals, and tabs for "Unicode text". */
function delimiterOf(start: string, usual: string, { name, options, context }: Input): string {
  const declared = /^"?sep=(.)"?\n/.exec(start)?.[1];
  if (declared) return declared;
  const header =
    start
      .split('\n')
      .slice(Math.max(0, ...headerRowsOf(options)))
      .find(Boolean) ?? '';
  const count = (delimiter: string) => header.replace(/"[^"]*"/g, '').split(delimiter).length - 1;
  const [likeliest = usual] = [...DELIMITERS.keys()].sort((a, b) => count(b) - count(a));
  if (count(usual) > 0 || count(likeliest) === 0) return usual;
  context.monitor.warn(
    say`${safe(name)} was read as separated by ${safe(DELIMITERS.get(likeliest) ?? likeliest)}. Set the source's delimiter to confirm or change that.`,
  );
  return likeliest;
}

/** Splits chunks of CSV text into rows, each with its line number. */
class RowSplitter {
  private pending = '';
  private line = 1;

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
    return this.take(true);
  }

  private take(isEnd: boolean): CsvRow[] {
    const parser = new Papa.Parser({ delimiter: this.delimiter, newline: '\n' });
    const { data, errors, meta }: Papa.ParseResult<string[]> = parser.parse(
      this.pending,
      0,
      !isEnd,
    );
    const hasQuotes = this.pending.includes('"');
    const rows = data.map((cells) => {
      const row = { cells, line: this.line++ };
      if (hasQuotes)
        for (const cell of cells) if (cell.includes('\n')) this.line += cell.split('\n').length - 1;
      return row;
    });
    this.pending = this.pending.slice(meta.cursor);
    const broken = errors.map(({ row = 0 }) => rows[row]).find(Boolean);
    if (broken || this.pending.length > LONGEST_ROW) {
      const hint = say`A value that starts with a quote must end with one, and a quote inside it is written twice.`;
      this.options.reject(
        `${this.file}:${broken?.line ?? this.line}`,
        say`a quoted value is not closed properly.`,
        hint,
      );
    }
    return rows.filter(
      ({ cells, line }) => line > 1 || !/^sep=.?$/.test(cells.join(this.delimiter)),
    );
  }
}

/**
 * Reads a whole small CSV file, such as a `map_file` or `colspec_file`, without its blank lines.
 */
export function readSmallCsv(options: Options): CsvRow[] {
  const file = options.path();
  if (!existsSync(file))
    options.fail(
      say`${safe(file)} does not exist.`,
      say`A relative path starts at the folder of the project file.`,
    );
  const text = readText(file);
  const header = text.split('\n', 1)[0] ?? '';
  const splitter = new RowSplitter(
    /\.tsv$/i.test(file)
      ? '\t'
      : ([...DELIMITERS.keys()].find((delimiter) => header.includes(delimiter)) ?? ','),
    file,
    options,
  );
  return [...splitter.write(text), ...splitter.end()].filter(
    ({ cells }) => cells.length > 1 || cells[0]?.trim(),
  );
}
