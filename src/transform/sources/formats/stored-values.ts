import { decimalOf } from '../../../python/decimal.js';
import { NANOS } from '../../../python/duration.js';
import { parseOffset, Temporal } from '../../../python/temporal.js';
import { say } from '../../../text/message.js';
import { FormatError } from './binary-file.js';

const clockOf = (iso: string) => BigInt(Date.parse(iso)) * NANOS.millisecond;
const FIRST = clockOf('0001-01-01T00:00Z');
const END = clockOf('+010000-01-01T00:00Z');

/** Fails for a date that Python has no value for either. */
export function inCalendar(value: Temporal, column: string): Temporal {
  if (value.clock >= FIRST && value.clock < END) return value;
  throw new FormatError(
    say`${column} has a date outside the years 1 to 9999`,
    say`Correct the value, or give the column a format that is not a date's.`,
  );
}

/** Goes by the float's shortest digits, to the microsecond, so that .1 does not become .099998. */
export function nanosOf(seconds: number): bigint {
  if (Number.isInteger(seconds)) return BigInt(seconds) * NANOS.second;
  const micros = decimalOf(String(seconds))?.rounded(6).units ?? BigInt(Math.round(seconds * 1e6));
  return micros * NANOS.microsecond;
}

/** The shortest decimal that gives this 32-bit float: 85.3, and not 85.30000305175781. */
export function shortestOf(single: number): number {
  if (single === 0) return single;
  for (let digits = 6; digits <= 9; digits++) {
    const short = Number(single.toPrecision(digits));
    if (Math.fround(short) === single) return short;
  }
  return single;
}

/** Makes datetimes of nanoseconds since 1970, as the clocks of a zone show them. */
export function datetimesIn(zone: string | undefined): (instant: bigint) => Temporal {
  const offsetAt = zone ? offsetsOf(zone) : () => undefined;
  return (instant) => {
    const offset = offsetAt(instant);
    return new Temporal('datetime', instant + BigInt(offset ?? 0) * NANOS.second, offset);
  };
}

function offsetsOf(zone: string): (instant: bigint) => number {
  if (/^[+-]|^UTC$/.test(zone)) return () => parseOffset(zone);
  const format = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
  return (instant) =>
    parseOffset(format.format(Number(instant / NANOS.millisecond)).split('GMT')[1] ?? '');
}
