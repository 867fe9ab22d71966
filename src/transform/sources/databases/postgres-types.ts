import { decimalOf } from '../../../python/decimal.js';
import { Duration, NANOS } from '../../../python/duration.js';
import { loads } from '../../../python/printing.js';
import { parseTemporal, Temporal } from '../../../python/temporal.js';
import { Float, int, NAN, type Value } from '../../../python/values.js';

type Parse = (text: string) => Value | undefined;

/** pandas gives a `timestamptz` in UTC, whatever the zone of the session. */
function inUtc(text: string): Temporal | undefined {
  const value = parseTemporal(text);
  return value && new Temporal('datetime', value.instant, 0);
}

const INTERVAL =
  /^(?:(\S+) years? ?)?(?:(\S+) mons? ?)?(?:(\S+) days? ?)?(?:([+-]?)(\d+):(\d+):(\d+)(?:\.(\d+))?)?$/;

/** As in Python's driver, a month has 30 days and a year 365. */
function interval(text: string): Duration | undefined {
  const match = INTERVAL.exec(text);
  if (!match) return undefined;
  const part = (at: number) => BigInt(match[at] ?? 0);
  const days = part(1) * 365n + part(2) * 30n + part(3);
  const seconds = part(5) * 3600n + part(6) * 60n + part(7);
  const time = seconds * NANOS.second + BigInt((match[8] ?? '').padEnd(9, '0'));
  return new Duration(days * NANOS.day + (match[4] === '-' ? -time : time));
}

/** Each parser, with the ids of its types. */
const PARSERS: [Parse, number[]][] = [
  [(text) => text === 't', [16]],
  [(text) => int(BigInt(text)), [20, 21, 23]],
  [(text) => new Float(Number(text)), [700, 701]],
  [(text) => (text === 'NaN' ? NAN : decimalOf(text)), [1700]],
  [loads, [114, 3802]],
  [parseTemporal, [1082, 1083, 1114, 1266]],
  [inUtc, [1184]],
  [interval, [1186]],
];

/** Other types stay text, and so does what Python has no value for, such as the date `infinity`. */
export function parserFor(type: number): (text: string) => Value {
  const [parse] = PARSERS.find(([, types]) => types.includes(type)) ?? [];
  return (text) => {
    const value = parse?.(text);
    return value === undefined ? text : value;
  };
}
