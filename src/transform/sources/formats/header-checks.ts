import { str } from '../../../python/printing.js';
import type { Value } from '../../../python/values.js';
import { type Message, safe, say } from '../../../text/message.js';
import { LIKE_A_VALUE, loosely } from '../../engine/column-names.js';
import type { StepProblem } from '../../engine/findings.js';
import type { Input } from '../input.js';
import { isLikeData, isLikeLabels } from './row-likeness.js';

/** A row of a CSV file or a sheet, before there are columns. */
export interface GridRow {
  cells: Value[];
  line: number;
  /** What its reader found wrong with it. It is reported if the row is data. */
  problem?: StepProblem;
}

type Doubt = [summary: Message, hint: Message];

const textsOf = ({ cells }: GridRow) => cells.map((cell) => str(cell).trim());

export const isEmpty = (cell: Value) => cell === '';

/** How far from the stated header the real one is looked for. */
export const NEARBY_ROWS = 10;

export function rejectTitleRow(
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

/** Reports a header that is probably none. `above` and `below` are the rows around it. */
export function checkHeader(
  header: GridRow,
  above: GridRow[],
  below: GridRow[],
  input: Input,
): void {
  const next = below.slice(0, NEARBY_ROWS);
  const doubt = input.options.isOn('rename_cols')
    ? doubtAboutRenamed(header, next, input)
    : doubtAbout(header, [...above.slice(-NEARBY_ROWS), ...next], next, input);
  if (doubt) report(doubt, header, input);
}

/** Reports a first row of data that is probably a header, or a second one. */
export function checkFirstRow(
  body: GridRow[],
  names: string[],
  header: GridRow | undefined,
  input: Input,
): void {
  const [first, ...below] = body.slice(0, NEARBY_ROWS);
  if (!first || !isLikeLabels(textsOf(first), below.map(textsOf), names)) return;
  // A repeated header has a finding of its own.
  if (header?.cells.every((cell, at) => cell === first.cells[at])) return;
  const hint = header
    ? say`If the header has two rows, list both in header_rows, or remove this one with filter_rows and turn this rule off.`
    : say`If it is one, set header_rows: 1, and rename_cols: true to keep your names.`;
  report([say`The first row of data looks like a header`, hint], first, input);
}

export function reportNumberedColumns([first]: GridRow[], input: Input): void {
  const doubt: Doubt = [
    say`The table marks no header, so its first row is data and its columns are named 0, 1 and so on`,
    say`If the first row is the header, set header_rows: 1. If not, set header_rows: 0 and columns.`,
  ];
  if (first) report(doubt, first, input);
}

function report(
  [summary, hint]: Doubt,
  { line }: GridRow,
  { name, options, context }: Input,
): void {
  context.findings.ofStep(options, { rule: 'suspect-header', summary, hint }, `${name}:${line}`);
}

const LOST_ROW: Doubt = [
  say`The header looks like a row of data, which is then lost`,
  say`If the file has no header, set header_rows: 0 and columns.`,
];

/** `rename_cols` goes by position, so the header's own names are otherwise never looked at. */
function doubtAboutRenamed(
  header: GridRow,
  below: GridRow[],
  { options }: Input,
): Doubt | undefined {
  const listed = options.need('columns').texts().map(loosely);
  const written = textsOf(header).map(loosely);
  const shared = written.filter((name) => name !== '' && listed.includes(name));
  if (shared.some((name) => listed[written.indexOf(name)] !== name))
    return [
      say`The header has names from columns in another order, and rename_cols goes by position`,
      say`Remove rename_cols to go by name, or list columns in the file's order.`,
    ];
  return shared.length === 0 && isLikeData(textsOf(header), below.map(textsOf))
    ? LOST_ROW
    : undefined;
}

function doubtAbout(
  header: GridRow,
  nearby: GridRow[],
  below: GridRow[],
  { context }: Input,
): Doubt | undefined {
  const names = header.cells.map(str);
  const usedIn = ({ cells }: GridRow) =>
    new Set(cells.map(str).filter((cell) => context.columns.isUsed(cell))).size;
  const better =
    usedIn(header) === 0 &&
    nearby.find(
      (row) => usedIn(row) > 1 && !row.cells.map(str).some((cell) => LIKE_A_VALUE.test(cell)),
    );
  if (better)
    return [
      say`The project's column names are in row ${safe(better.line)}, and not in this header`,
      say`Set header_rows: ${safe(better.line)}.`,
    ];

  // A letter such as F may be in a template by chance.
  const isNamed = names.some((name) => name.length > 1 && context.columns.isUsed(name));
  if (!isNamed && isLikeData(textsOf(header), below.map(textsOf))) return LOST_ROW;

  const used = names.slice(0, names.findLastIndex(Boolean) + 1);
  if (used.slice(1).filter(isEmpty).length * 2 >= used.length)
    return [
      say`Most columns have no name`,
      say`If the header is on another row or on several, set header_rows.`,
    ];
  if (names.filter((each) => each !== each.trim()).length * 2 >= names.length)
    return [
      say`The column names have spaces around them`,
      say`If the values do too, set delimiter to ", ".`,
    ];
  return undefined;
}
