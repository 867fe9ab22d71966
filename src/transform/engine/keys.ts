import { repr } from '../../python/printing.js';
import { isMissing, numberOf, Scalar, type Value } from '../../python/values.js';
import { sortableText } from '../../text/order.js';
import type { Row } from './row.js';
import { cellAt } from './table.js';

const bits = new DataView(new ArrayBuffer(8));

/**
 * Text that is equal when the cells are equal, and sorts as they do: dates, numbers, text, then
 * missing values. So rows are ordered by comparing one string.
 */
export function keyOf(
  row: Row,
  positions: readonly number[],
  descending: readonly boolean[] = [],
): string {
  let key = '';
  for (let at = 0; at < positions.length; at++)
    key += orderKey(cellAt(row, positions[at] ?? 0), !!descending[at]);
  return key;
}

/** Equal when the cells are equal, as `keyOf` is, but in no order. One text is its own key, which is far quicker. */
export function matchKeyOf(row: Row, positions: readonly number[]): string {
  if (positions.length !== 1) return keyOf(row, positions);
  const cell = cellAt(row, positions[0] ?? 0);
  if (typeof cell === 'string' && cell.charCodeAt(0) !== 0) return cell;
  return `\0${orderKey(cell, false)}`;
}

/** `keyOf` for one cell. */
export function orderKey(cell: Value, isDescending: boolean): string {
  if (isMissing(cell)) return '~';
  return isDescending ? inverted(partOf(cell)) : partOf(cell);
}

/**
 * Encodes one cell. No encoding is a prefix of another, so they can be joined into a key without
 * ambiguity.
 */
function partOf(cell: Value): string {
  if (typeof cell === 'string')
    return `s${sortableText(cell.includes('\0') ? cell.replaceAll('\0', '\0\x02') : cell)}\0\x01`;
  const number = numberOf(cell);
  if (number === undefined)
    return cell instanceof Scalar ? `d${cell.type}${cell.sortKey}\x01` : `t${repr(cell)}\0\x01`;
  // Adding zero makes -0 equal 0. Flipping bits makes a float's bytes sort as its value does.
  bits.setFloat64(0, Number(number) + 0);
  const flipped = bits.getBigUint64(0) ^ (number < 0 ? 0xffffffffffffffffn : 0x8000000000000000n);
  return `n${flipped.toString(16).padStart(16, '0')}${lostDigits(cell, number)}\x01`;
}

/** A float holds this many digits of any number. */
const FLOAT_DIGITS = 15;

/** Tells apart, and orders, the long numbers that have the same nearest float. */
function lostDigits(cell: Value, number: number | bigint): string {
  const isLong =
    cell instanceof Scalar &&
    cell.sortKey.includes('.') &&
    cell.sortKey.replace(/^[-0.]+|\./g, '').length > FLOAT_DIGITS;
  const digits = typeof number === 'bigint' ? String(number) : isLong ? cell.sortKey : '';
  // Of two negative numbers, the one with the higher digits comes first.
  return digits && number < 0 ? `${inverted(digits)}~` : digits;
}

function inverted(part: string): string {
  return Buffer.from(Buffer.from(part).map((byte) => 255 - byte)).toString('hex');
}
