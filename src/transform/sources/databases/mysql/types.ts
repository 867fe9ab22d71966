import type { FieldPacket } from 'mysql2';
import { decimalOf } from '../../../../python/decimal.js';
import { Duration, NANOS } from '../../../../python/duration.js';
import { parseTemporal } from '../../../../python/temporal.js';
import { Float, int, type Value } from '../../../../python/values.js';
import { hexText } from '../database.js';

const BIT = 16;
const JSON_TYPE = 245;
const BINARY_CHARSET = 63;

/** A `TIME` may be negative or longer than a day, so Python's drivers make it a duration. */
function duration(text: string): Duration | undefined {
  const [, sign, hours, minutes, seconds, fraction = ''] =
    /^(-?)(\d+):(\d\d):(\d\d)(?:\.(\d+))?$/.exec(text) ?? [];
  if (!hours) return undefined;
  const whole = BigInt(Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  const nanos = whole * NANOS.second + BigInt(fraction.padEnd(9, '0'));
  return new Duration(sign ? -nanos : nanos);
}

/** Each parser, with the ids of its types. */
const PARSERS: [(text: string) => Value | undefined, number[]][] = [
  [(text) => int(BigInt(text)), [1, 2, 3, 8, 9, 13]],
  [(text) => new Float(Number(text)), [4, 5]],
  [decimalOf, [0, 246]],
  [parseTemporal, [7, 10, 12, 14]],
  [duration, [11]],
  [(text) => text, [JSON_TYPE]],
];

/** Other types stay text, and so does what Python has no value for, such as `0000-00-00`. */
export function parserFor({ columnType = -1, characterSet }: FieldPacket): (cell: Buffer) => Value {
  if (columnType === BIT) return (cell) => int(BigInt(`0x0${cell.toString('hex')}`));
  const [parse] = PARSERS.find(([, types]) => types.includes(columnType)) ?? [];
  if (!parse && characterSet === BINARY_CHARSET) return hexText;
  return (cell) => {
    const text = cell.toString();
    return parse?.(text) ?? text;
  };
}
