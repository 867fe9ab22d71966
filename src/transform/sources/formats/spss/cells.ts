import { Duration, NANOS } from '../../../../python/duration.js';
import { Temporal } from '../../../../python/temporal.js';
import { Float, NAN, type Value } from '../../../../python/values.js';
import type { ByteOrder } from '../binary-file.js';
import { type DecodeText, unpadded } from '../stored-text.js';
import { inCalendar, nanosOf } from '../stored-values.js';
import type { Variable } from './dictionary.js';
import { SEGMENT_WIDTH } from './extensions.js';

type ReadCell = (bytes: Buffer) => Value;

/** Dates and datetimes are seconds since the eve of the Gregorian calendar. */
const EPOCH = BigInt(Date.UTC(1582, 9, 14)) * NANOS.millisecond;

/** DATE, ADATE, JDATE, EDATE and SDATE. As in pandas, months, quarters and weeks stay numbers. */
const DATE_FORMATS = [20, 23, 24, 38, 39];
/** DATETIME and YMDHMS. */
const DATETIME_FORMATS = [22, 41];
/** TIME and DTIME. */
const TIME_FORMATS = [21, 25];

/** A missing value comes before its label, and a label before the value itself. */
export function cellReader(
  variable: Variable,
  column: string,
  order: ByteOrder,
  decode: DecodeText,
): ReadCell {
  return variable.width === 0
    ? numberReader(variable, column, order, decode)
    : textReader(variable, decode);
}

function numberReader(
  variable: Variable,
  column: string,
  order: ByteOrder,
  decode: DecodeText,
): ReadCell {
  const numberOf = (bytes: Buffer) => order.double(bytes, 0);
  const [low = Infinity, high = -Infinity] = variable.missingRange.map(numberOf);
  const known = knownValues(variable, numberOf, decode);
  const convert = converterFor(variable.format, column);
  return (bytes) => {
    const number = order.double(bytes, variable.offset);
    // The system-missing value is the lowest number there is.
    if (number === -Number.MAX_VALUE || Number.isNaN(number)) return NAN;
    return number >= low && number <= high ? NAN : (known.get(number) ?? convert(number));
  };
}

function textReader(variable: Variable, decode: DecodeText): ReadCell {
  const keyOf = (bytes: Buffer) => unpadded(bytes).toString('latin1');
  const known = knownValues(variable, keyOf, decode);
  return (bytes) => {
    const field = fieldOf(bytes, variable);
    return (known.size > 0 ? known.get(keyOf(field)) : undefined) ?? decode(field);
  };
}

/** The values that stand for a label or for a missing value. */
function knownValues<Key>(
  { labels, missingValues }: Variable,
  keyOf: (bytes: Buffer) => Key,
  decode: DecodeText,
): Map<Key, Value> {
  const known = new Map<Key, Value>(labels.map(([value, label]) => [keyOf(value), decode(label)]));
  for (const value of missingValues) known.set(keyOf(value), NAN);
  return known;
}

/** Each segment of a long text is followed by one byte that fills its last slot. */
function fieldOf(bytes: Buffer, { offset, width }: Variable): Buffer {
  if (width <= SEGMENT_WIDTH) return bytes.subarray(offset, offset + width);
  const segments = Array.from({ length: Math.ceil(width / SEGMENT_WIDTH) }, (_, index) => {
    const start = offset + index * (SEGMENT_WIDTH + 1);
    return bytes.subarray(start, start + SEGMENT_WIDTH);
  });
  return Buffer.concat(segments, width);
}

function converterFor(format: number, column: string): (number: number) => Value {
  if (DATE_FORMATS.includes(format))
    return (seconds) =>
      inCalendar(
        new Temporal('date', EPOCH + BigInt(Math.floor(seconds / 86_400)) * NANOS.day),
        column,
      );
  if (DATETIME_FORMATS.includes(format))
    return (seconds) => inCalendar(new Temporal('datetime', EPOCH + nanosOf(seconds)), column);
  return TIME_FORMATS.includes(format) ? timeOf : (number) => new Float(number);
}

/** pandas would drop the days of a time that does not fit in one. */
function timeOf(seconds: number): Value {
  const nanos = nanosOf(seconds);
  return nanos >= 0n && nanos < NANOS.day ? new Temporal('time', nanos) : new Duration(nanos);
}
