import { str } from '../../python/printing.js';
import type { Value } from '../../python/values.js';
import { type Message, safe, say } from '../../text/message.js';
import { LIKE_A_VALUE } from '../engine/column-names.js';
import type { Input } from './input.js';

/** A row of a CSV file or a sheet, before there are columns. */
export interface GridRow {
  cells: Value[];
  line: number;
}

export const isEmpty = (cell: Value) => cell === '';

/** How far from the stated header the real one is looked for. */
const NEARBY_ROWS = 10;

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
  const { name, options, context } = input;
  if (options.isOn('rename_cols')) return;
  const doubt = doubtAbout(
    header,
    [...above.slice(-NEARBY_ROWS), ...below.slice(0, NEARBY_ROWS)],
    below[0],
    input,
  );
  if (!doubt) return;
  const [summary, hint] = doubt;
  context.findings.ofStep(
    options,
    { rule: 'suspect-header', summary, hint },
    `${name}:${header.line}`,
  );
}

function doubtAbout(
  header: GridRow,
  nearby: GridRow[],
  next: GridRow | undefined,
  { context }: Input,
): [summary: Message, hint: Message] | undefined {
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

  const isValue = (cell: Value | undefined) => LIKE_A_VALUE.test(str(cell ?? '').trim());
  const values = names.filter((each, at) => isValue(each) && isValue(next?.cells[at]));
  if (usedIn(header) === 0 && values.length > 0)
    return [
      say`The header looks like a row of data, which is then lost`,
      say`If the file has no header, set header_rows: 0 and columns.`,
    ];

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
