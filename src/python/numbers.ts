import { say } from '../text/message.js';
import { Decimal } from './decimal.js';
import { Float, int, numberOf, PythonError, type Value } from './values.js';

const INTEGER = /^\s*([+-]?\d+(?:_\d+)*)\s*$/;
const DECIMAL = /^\s*([+-]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*$/i;
const SPECIAL = /^\s*([+-]?)(nan|inf|infinity)\s*$/i;

/** Python's `int(text)`. */
export function parseInteger(text: string): number | bigint | undefined {
  const digits = INTEGER.exec(text)?.[1]?.replaceAll('_', '');
  if (digits === undefined) return undefined;
  return digits.length < 16 ? Number(digits) + 0 : int(BigInt(digits));
}

/** Python's `float(text)`. */
export function parseDecimal(text: string): number | undefined {
  const digits = DECIMAL.exec(text)?.[1];
  if (digits !== undefined) return Number(digits.replaceAll('_', ''));
  const [, sign, word] = SPECIAL.exec(text) ?? [];
  if (!word) return undefined;
  return word.length === 3 && /^n/i.test(word) ? Number.NaN : Number(`${sign}Infinity`);
}

/** Python's `int(value)`. Undefined where Python would raise an error. */
export function toInt(value: Value): number | bigint | undefined {
  if (typeof value === 'string') return parseInteger(value);
  if (value instanceof Decimal) return value.truncated;
  if (!(value instanceof Float)) return numberOf(value);
  return Number.isFinite(value.value) ? int(BigInt(Math.trunc(value.value))) : undefined;
}

export function toFloat(value: Value): number | undefined {
  const number = typeof value === 'string' ? parseDecimal(value) : numberOf(value);
  return number === undefined ? undefined : Number(number);
}

/** Python's `repr` of a float. */
export function floatText(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value > 0 ? 'inf' : '-inf';
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const size = Math.abs(value);
  if (size >= 1e16 || size < 1e-4) return value.toExponential().replace(/e([+-])(\d)$/, 'e$10$2');
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

const MOST_PLACES = 100;

/** `%.Nf` of a number that is not negative. An exact tie goes to the even digit, unlike toFixed. */
export function fixed(value: number, places: number): string {
  if (places >= MOST_PLACES) throw new PythonError(say`too many decimal places`);
  if (value >= 1e21) return `${BigInt(value)}${places > 0 ? `.${'0'.repeat(places)}` : ''}`;
  const exact = value.toFixed(MOST_PLACES);
  const end = exact.indexOf('.') + 1 + places;
  const truncated = exact.slice(0, end).replace(/\.$/, '');
  const isTie = /^50*$/.test(exact.slice(end));
  return isTie && /[02468]$/.test(truncated) ? truncated : value.toFixed(places);
}

/** Python's `round(value, places)`. */
export function roundHalfEven(value: number, places: number): number {
  if (!Number.isFinite(value)) return value;
  const scale = 10 ** Math.max(0, -places);
  return Math.sign(value) * Number(fixed(Math.abs(value) / scale, Math.max(0, places))) * scale;
}
