import { LIKE_A_VALUE, loosely } from '../../engine/column-names.js';

const PERIOD = /^(19|20)\d\d([-/]\d\d?){0,2}$|^(19|20)\d\d[-/](19|20)\d\d$/;

const isValue = (text: string) => LIKE_A_VALUE.test(text) && /[\d@]/.test(text);
const columnOf = (rows: string[][], at: number) => rows.flatMap((row) => row[at] || []);

/** Whether a row has a cell of the same kind as those below it, which a header would not. */
export function isLikeData(row: string[], below: string[][]): boolean {
  const others = below.filter((other) => other.some((text, at) => text !== row[at]));
  return row.some((text, at) => text !== '' && fitsColumn(text, columnOf(others, at), at));
}

function fitsColumn(text: string, column: string[], at: number): boolean {
  if (column.length === 0) return false;
  // Years and dates often name the columns of a wide table.
  if (at > 0 && PERIOD.test(text)) return column.some((each) => PERIOD.test(each));
  if (isValue(text)) return column.some(isValue);
  return column.includes(text) || column.filter(isCodeLike(text)).length * 2 > column.length;
}

/** `S9` is like `S10`, and `AB123` like `XY456`. */
function isCodeLike(code: string): (other: string) => boolean {
  const stem = (text: string) => text.replace(/\d+/g, '9');
  const shape = (text: string) => text.replace(/\d/g, '9').replace(/\p{L}/gu, 'a');
  return (other) =>
    (/\d/.test(code) && stem(code) === stem(other)) ||
    (/\d{3}/.test(code) && shape(code) === shape(other));
}

/** Whether a row holds labels for the columns called `names`, and not their data. */
export function isLikeLabels(row: string[], below: string[][], names: string[]): boolean {
  if (row.some(isValue) || isLikeData(row, below)) return false;
  const overNumbers = row.filter((text, at) => {
    const column = columnOf(below, at);
    return text !== '' && column.length > 0 && column.every((each) => /\d/.test(each));
  });
  const echoes = row.filter((text, at) => {
    const name = loosely(names[at] ?? '');
    return name.length > 1 && loosely(text).includes(name);
  });
  if (overNumbers.length === 0)
    return row.length > 1 && row.every((text, at) => loosely(text) === loosely(names[at] ?? ''));
  // One word over several columns of numbers is a marker, such as "absent".
  const labels = new Set(overNumbers.filter((text) => !/\d/.test(text)));
  const isAllDistinct = labels.size > 1 && labels.size === overNumbers.length;
  // A row of units has nothing over the ids.
  const isUnits =
    row[0] === '' && below.every(([id]) => id) && row.filter(Boolean).length === overNumbers.length;
  return isAllDistinct || isUnits || (labels.size > 0 && echoes.length * 2 >= row.length);
}
