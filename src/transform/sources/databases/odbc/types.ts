import { decimalOf } from '../../../../python/decimal.js';
import { parseTemporal } from '../../../../python/temporal.js';
import { Float, int, NAN, type Value } from '../../../../python/values.js';
import { type Message, say } from '../../../../text/message.js';
import { hexText } from '../database.js';
import type { Product } from './products.js';
import type { Cell, Column } from './protocol.js';

/** A cell that may not be what the database holds. `problem` follows the column's name. */
export class DoubtfulCell {
  constructor(
    readonly problem: Message,
    readonly hint: Message,
  ) {}
}

type Read = (cell: NonNullable<Cell>, column: Column, product: Product) => Value | DoubtfulCell;

const TOO_PRECISE = new DoubtfulCell(
  say`may have more digits than the package odbc keeps`,
  say`In the query, cast it to text, to BIGINT, to a decimal with fewer places or to a double.`,
);
const TOO_WIDE = new DoubtfulCell(
  say`fills its decimal type, so the package odbc may have cut off its last digits`,
  say`In the query, cast it to a decimal with two more digits, or to text.`,
);
const SHORT_REAL = new DoubtfulCell(
  say`is a REAL, whose last digits or exponent the package odbc cuts off`,
  say`In the query, cast it to a double, to a decimal or to text.`,
);
const MAYBE_UNSIGNED = new DoubtfulCell(
  say`is negative, which is also how the package odbc reads a large unsigned integer`,
  say`Connect with mysql:// and no ODBC, or cast it to a decimal in the query.`,
);
const CUT_OFF = new DoubtfulCell(
  say`fills the room that the driver asked for, and may have been cut off`,
  say`In the query, cast it to a longer text type.`,
);
const NOT_UTF8 = new DoubtfulCell(
  say`holds text that did not arrive as UTF-8`,
  say`Set the driver's character set to UTF-8, or cast the column to NVARCHAR in the query.`,
);

/**
 * odbc has the driver write a decimal into room for one character more than its precision, and
 * makes a double of what fits. The digits are restored only where neither step can have lost any.
 */
const decimal: Read = (cell, { columnSize, decimalDigits }, { integersAre }) => {
  const [number, scale] = [Number(cell), Math.max(decimalDigits, 0)];
  if (Number.isNaN(number)) return NAN;
  const limit = scale === 0 ? Number.MAX_SAFE_INTEGER : 2 ** 52 / 10 ** scale;
  if (Math.abs(number) > limit || scale > 100) return TOO_PRECISE;
  const text = number.toFixed(scale);
  if (Number(text) !== number) return TOO_PRECISE;
  const width = text.length + (Object.is(number, -0) ? 1 : 0);
  if (width > columnSize + 1 && text.endsWith('0')) return TOO_WIDE;
  return scale === 0 && integersAre ? int(BigInt(text)) : (decimalOf(text) ?? TOO_PRECISE);
};

/** A REAL takes the same way, and its text can be as long as this. */
const LONGEST_REAL = '-1.17549435e-38'.length;

const real: Read = (cell, { columnSize }) =>
  columnSize + 1 < LONGEST_REAL ? SHORT_REAL : new Float(Number(cell));

const double: Read = (cell, _, { integersAre }) => {
  const number = Number(cell);
  if (integersAre !== 'floats' || !Number.isInteger(number)) return new Float(number);
  return Number.isSafeInteger(number) ? number : TOO_PRECISE;
};

const integer: Read = (cell, _, { hasUnsigned }) =>
  hasUnsigned && Number(cell) < 0
    ? MAYBE_UNSIGNED
    : typeof cell === 'bigint'
      ? int(cell)
      : Number(cell);

/** MariaDB's driver gives the byte itself. */
const bit: Read = (cell) => cell === '1' || cell === '\x01';

/** SQL Server puts a space before the zone. What Python has no value for stays text. */
const temporal: Read = (cell) =>
  parseTemporal(String(cell).replace(/ (?=[+-]\d\d:?\d\d$)/, '')) ?? String(cell);

const longText: Read = (cell) => (String(cell).includes('\ufffd') ? NOT_UTF8 : String(cell));

/** odbc allows four bytes for each character of the stated size. A size of 0 means no limit. */
const narrowText: Read = (cell, column, product) => {
  const [text, size] = [String(cell), column.columnSize];
  const isFull = size > 0 && text.length > size && Buffer.byteLength(text) > 4 * size - 4;
  return isFull && [...text].length > size ? CUT_OFF : longText(cell, column, product);
};

/** The size that drivers state when they do not know it is at least this. */
const GUESSED_SIZE = 255;

/** odbc allows one UTF-16 unit for each character, though an emoji takes two. */
const wideText: Read = (cell, { columnSize }, product) => {
  const text = String(cell);
  if (columnSize === 0 || text.length < columnSize) return text;
  const mayBeGuessed = !product.hasTrueSizes && columnSize >= GUESSED_SIZE;
  const mayBeLonger = !product.countsUtf16 && /[\ud800-\udbff]/.test(text);
  return mayBeGuessed || mayBeLonger ? CUT_OFF : text;
};

const binary: Read = (cell) => hexText(Buffer.from(cell as ArrayBuffer));

/** Each reader, with the ids of its types. -154 and -155 are SQL Server's time and datetimeoffset. */
const READERS: [Read, number[]][] = [
  [decimal, [2, 3]],
  [real, [7]],
  [double, [6, 8]],
  [integer, [-6, 5, 4, -5]],
  [bit, [-7]],
  [temporal, [9, 10, 11, 91, 92, 93, -154, -155]],
  [longText, [-1]],
  [wideText, [-8, -9]],
  [String, [-10]],
  [binary, [-2, -3, -4]],
];

export function readerFor(column: Column, product: Product): (cell: Cell) => Value | DoubtfulCell {
  const [read = narrowText] = READERS.find(([, types]) => types.includes(column.dataType)) ?? [];
  return (cell) => (cell === null ? null : read(cell, column, product));
}
