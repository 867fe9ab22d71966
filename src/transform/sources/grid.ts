import { str } from '../../python/printing.js';
import type { Value } from '../../python/values.js';
import { type Message, safe, say } from '../../text/message.js';
import { plural } from '../../text/words.js';
import { padded } from '../engine/columns.js';
import type { Row } from '../engine/row.js';
import type { Table } from '../engine/table.js';
import type { Options } from '../project/options.js';
import type { Input } from './input.js';

/** A row of a CSV file or a sheet, before there are columns. */
export interface GridRow {
  cells: Value[];
  line: number;
}

const isEmpty = (cell: Value) => cell === '';
const isBlankLine = ({ cells }: GridRow) => cells.length <= 1 && str(cells[0] ?? '').trim() === '';

/**
 * The header rows' positions, from 0. As in earthmover, `header_rows` counts from 1 as a number and
 * from 0 as a list.
 */
export function headerRowsOf(options: Options): number[] {
  const setting = options.get('header_rows');
  if (Array.isArray(setting?.value)) return setting.items().map((item) => item.integer());
  const row = setting?.integer() ?? 1;
  return row === 0 ? [] : [row - 1];
}

/** Finds the header among the first rows, and streams the rest. */
export async function tableOfGrid(
  batches: AsyncGenerator<GridRow[]>,
  input: Input,
): Promise<Table> {
  const { name, options } = input;
  const positions = headerRowsOf(options);
  const last = Math.max(-1, ...positions);
  let start: GridRow[] = [];
  const filled = () => start.slice(Math.max(0, last)).filter((row) => !isBlankLine(row));
  for (let next = await batches.next(); !next.done; next = await batches.next()) {
    start = start.concat(next.value);
    if (filled().length > 1) break;
  }
  if (last < 0)
    return streamed(options.need('columns').texts(), undefined, filled(), batches, input);
  const [header, ...body] = filled();
  if (!header) {
    const columns = options.get('columns')?.texts();
    if (columns && options.isOn('optional')) return { columns, rows: () => [] };
    return options.reject(
      undefined,
      say`${safe(name)} ${safe(start.every(isBlankLine) ? 'is empty' : 'ends before its header')}.`,
      say`Export it again, or check header_rows.`,
    );
  }
  if (positions.length === 1) rejectTitleRow(header, body[0], input);
  if (positions.length === 1) warnOfHeader(header, input);
  const levels = [
    ...positions.filter((position) => position < last).map((position) => start[position]),
    header,
  ].map((row) => row?.cells.map(str) ?? []);
  const names = namesOf(levels, options.isOn('fill_sparse_headers'));
  if (!options.isOn('rename_cols')) input.context.columns.noteHeader(name, names);
  return streamed(names, header, body, batches, input);
}

function rejectTitleRow(
  { cells, line }: GridRow,
  next: GridRow | undefined,
  { name, options }: Input,
): void {
  const isAlone = cells.slice(1).every(isEmpty) && !options.isOn('rename_cols');
  if (
    isAlone &&
    next &&
    (next.cells.filter((cell) => !isEmpty(cell)).length > 1 ||
      (cells.length > 1 && next.cells.every(isEmpty)))
  ) {
    options.reject(
      `${name}:${line}`,
      say`the header has one name, so it looks like a title.`,
      say`Set header_rows to the number of the row that has the column names.`,
    );
  }
}

function warnOfHeader({ cells, line }: GridRow, { name, options, context }: Input): void {
  if (options.isOn('rename_cols')) return;
  const names = cells.map(str);
  const warn = (text: Message) => context.monitor.warn(say`${safe(name)}:${safe(line)}: ${text}`);
  const used = names.slice(0, names.findLastIndex(Boolean) + 1);
  if (used.slice(1).filter(isEmpty).length * 2 >= used.length)
    warn(
      say`most columns have no name. If the header is on another row or on several, set header_rows.`,
    );
  if (names.filter((each) => each !== each.trim()).length * 2 >= names.length)
    warn(
      say`the column names have spaces around them, which count. If the values do too, set delimiter to ", ".`,
    );
}

/** Several header rows are joined with `__`. Empty and repeated names are made unique as pandas does it. */
function namesOf(levels: string[][], fillsSparse: boolean): string[] {
  const partOf = (level: string[], position: number) =>
    (fillsSparse && levels.length > 1
      ? level.slice(0, position + 1).findLast(Boolean)
      : level[position]) ?? '';
  const written = (levels.at(-1) ?? []).map((_, position) => {
    const parts = levels.map((level) => partOf(level, position));
    return (
      (parts.length > 1 ? parts.join('__').replace(/^__|__$/g, '') : parts[0]) ||
      `Unnamed: ${position}`
    );
  });
  const taken = new Set(written);
  return written.map((name, position) => {
    if (written.indexOf(name) === position) return name;
    let copy = 1;
    while (taken.has(`${name}.${copy}`)) copy++;
    taken.add(`${name}.${copy}`);
    return `${name}.${copy}`;
  });
}

function streamed(
  columns: string[],
  header: GridRow | undefined,
  first: GridRow[],
  rest: AsyncIterable<GridRow[]>,
  input: Input,
): Table {
  const { name, options, context } = input;
  const skipsEmpty = options.isOn('skip_empty_rows');
  const irregularRows = new Map<string, { count: number; line: number }>();
  const note = (what: string, line: number) =>
    irregularRows.set(what, {
      count: (irregularRows.get(what)?.count ?? 0) + 1,
      line: irregularRows.get(what)?.line ?? line,
    });

  const toRow = (row: GridRow): Row | [] => {
    const { cells, line } = row;
    const origin = `${name}:${line}`;
    if (isBlankLine(row)) return [];
    if (cells.every(isEmpty)) {
      if (skipsEmpty) return [];
      note(
        'only empty values. Set skip_empty_rows: true on the source to leave such rows out',
        line,
      );
    } else if (cells.length < columns.length)
      note('fewer values than the header. The rest were taken as empty', line);
    if (header?.cells.every((cell, position) => cell === cells[position]))
      note('the same values as the header. Were files joined', line);
    if (cells.length <= columns.length) return padded({ cells, origin }, columns.length, '');
    if (cells.slice(columns.length).every(isEmpty))
      return { cells: cells.slice(0, columns.length), origin };
    return options.reject(
      origin,
      say`the row has ${safe(cells.length)} values and the header ${safe(columns.length)}.`,
      say`Put quotes around a value that holds the delimiter, or check header_rows.`,
    );
  };
  return {
    columns,
    async *rows() {
      yield first.splice(0).flatMap(toRow);
      for await (const rows of rest) yield rows.flatMap(toRow);
      for (const [what, { count, line }] of irregularRows)
        context.monitor.warn(
          say`${safe(name)}:${safe(line)}: ${safe(plural(count, 'row'))} from here on with ${safe(what)}.`,
        );
    },
  };
}
