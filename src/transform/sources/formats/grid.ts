import { str } from '../../../python/printing.js';
import { safe, say } from '../../../text/message.js';
import { padded } from '../../engine/columns.js';
import type { StepProblem } from '../../engine/findings.js';
import { FAILED } from '../../engine/flow.js';
import type { Row } from '../../engine/row.js';
import type { Table } from '../../engine/table.js';
import type { Options } from '../../project/options.js';
import type { Input } from '../input.js';
import {
  checkFirstRow,
  checkHeader,
  type GridRow,
  isEmpty,
  NEARBY_ROWS,
  rejectTitleRow,
  reportNumberedColumns,
} from './header-checks.js';
import { withTotalsCheck } from './totals.js';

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

/**
 * Finds the header among the first rows, and streams the rest. A file that marks its own header
 * gives `positions`, and `numbers` as the columns' names in case it marks none.
 */
export async function tableOfGrid(
  batches: AsyncGenerator<GridRow[]>,
  input: Input,
  positions = headerRowsOf(input.options),
  numbers?: string[],
): Promise<Table> {
  const { name, options } = input;
  const last = Math.max(-1, ...positions);
  let start: GridRow[] = [];
  const filled = () =>
    start.slice(Math.max(0, last)).filter((row) => row.problem || !isBlankLine(row));
  for (let next = await batches.next(); !next.done; next = await batches.next()) {
    start = start.concat(next.value);
    if (filled().length > NEARBY_ROWS) break;
  }
  if (last < 0) {
    const columns = numbers ?? options.need('columns').texts();
    if (numbers && !options.isOn('rename_cols')) reportNumberedColumns(filled(), input);
    else checkFirstRow(filled(), columns, undefined, input);
    return streamed(columns, undefined, filled(), batches, input);
  }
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
  if (positions.length === 1)
    checkHeader(header, start.slice(0, start.indexOf(header)), body, input);
  const levels = [
    ...positions.filter((position) => position < last).map((position) => start[position]),
    header,
  ].map((row) => row?.cells.map(str) ?? []);
  const names = namesOf(levels, options.isOn('fill_sparse_headers'));
  checkFirstRow(body, names, header, input);
  if (!options.isOn('rename_cols')) {
    input.context.columns.noteHeader(name, names);
    input.context.headers.add(options, `${name}:${header.line}`, names);
  }
  return streamed(names, header, body, batches, input);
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
  const { findings, flow } = context;
  const leaveOut = (reason: string, isLoss: boolean): undefined => {
    flow.change(options, reason, -1, isLoss);
  };

  const toRow = (row: GridRow): Row | undefined => {
    const { cells, line } = row;
    const origin = `${name}:${line}`;
    if (row.problem && findings.ofRow(options, origin, row.problem)) return leaveOut(FAILED, true);
    if (isBlankLine(row)) return undefined;
    if (skipsEmpty && cells.every(isEmpty)) return leaveOut('had only empty values', false);
    const problem = irregularityOf(cells, columns.length, header);
    if (problem && findings.ofRow(options, origin, problem)) return leaveOut(FAILED, true);
    if (cells.length <= columns.length) return padded({ cells, origin }, columns.length, '');
    if (cells.slice(columns.length).every(isEmpty))
      return { cells: cells.slice(0, columns.length), origin };
    return options.reject(
      origin,
      say`the row has ${safe(cells.length)} values and the header ${safe(columns.length)}.`,
      say`Put quotes around a value that holds the delimiter, or check header_rows.`,
    );
  };
  // On a large file, flatMap takes several times as long.
  const toRows = (batch: GridRow[]) => batch.map(toRow).filter((row) => row !== undefined);
  async function* rows() {
    yield toRows(first.splice(0));
    for await (const batch of rest) yield toRows(batch);
  }
  return withTotalsCheck({ columns, rows }, input);
}

function irregularityOf(
  cells: GridRow['cells'],
  width: number,
  header: GridRow | undefined,
): StepProblem | undefined {
  const rule = 'irregular-row';
  if (cells.every(isEmpty))
    return {
      rule,
      summary: say`The row has only empty values`,
      hint: say`Set skip_empty_rows: true on the source to leave such rows out.`,
    };
  if (cells.length < width)
    return {
      rule,
      summary: say`The row has fewer values than the header, and the rest were taken as empty`,
      hint: say`Was the file cut off, or does a value hold a line break?`,
    };
  if (header?.cells.every((cell, position) => cell === cells[position]))
    return {
      rule,
      summary: say`The row has the same values as the header`,
      hint: say`Were files joined?`,
    };
  return undefined;
}
