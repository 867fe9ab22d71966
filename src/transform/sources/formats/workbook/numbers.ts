import { Duration, NANOS } from '../../../../python/duration.js';
import { Temporal } from '../../../../python/temporal.js';
import { Float, type Value } from '../../../../python/values.js';

/** Excel stores dates and durations as counts of days. Only a cell's format tells them apart. */
export type NumberKind = 'number' | 'date' | 'duration';

/** Quoted and escaped text, padding, and brackets other than those of `[h]`, `[m]` and `[s]`. */
const LITERALS = /"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]/gi;

export function kindOfFormat(code: string): NumberKind {
  const [positive = ''] = code.replace(LITERALS, '').split(';');
  if (positive.includes('[')) return 'duration';
  return /[dmhys]/i.test(positive) ? 'date' : 'number';
}

/** The formats that a workbook uses without defining them, East Asian dates among them. */
export function kindOfBuiltInFormat(id: number): NumberKind {
  if (id === 46) return 'duration';
  const isDate = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 58);
  return isDate && id !== 48 && id !== 49 ? 'date' : 'number';
}

/** As in pandas, a whole number is an integer. */
export function plainNumber(value: number): Value {
  if (Number.isSafeInteger(value)) return value + 0;
  return Number.isInteger(value) && Math.abs(value) < 2 ** 63 ? BigInt(value) : new Float(value);
}

const DAY_MS = 86_400_000;
const DAY_ZERO = Date.UTC(1899, 11, 30);
const DAY_ZERO_OF_1904 = Date.UTC(1904, 0, 1);
const FIRST_MS = Date.parse('0001-01-01T00:00Z');
const END_MS = Date.UTC(10_000, 0, 1);

const nanosOf = (ms: number) => BigInt(ms) * NANOS.millisecond;

/** A number that is no date of the years 1 to 9999 stays a number, whatever its format. */
export function formattedNumber(value: number, kind: NumberKind, is1904: boolean): Value {
  if (kind === 'number') return plainNumber(value);
  const days = Math.floor(value);
  const ms = days * DAY_MS + Math.round((value - days) * DAY_MS);
  // Excel counts a 29 February 1900, so earlier dates are one day off.
  const isEarly = !is1904 && value >= 1 && value < 60;
  const clock = (is1904 ? DAY_ZERO_OF_1904 : DAY_ZERO) + ms + (isEarly ? DAY_MS : 0);
  if (!(clock >= FIRST_MS && clock < END_MS)) return plainNumber(value);
  // As in pandas, less than a day is a time, in the format of a duration too.
  if (ms >= 0 && ms < DAY_MS) return new Temporal('time', nanosOf(ms));
  return kind === 'duration' ? new Duration(nanosOf(ms)) : new Temporal('datetime', nanosOf(clock));
}
