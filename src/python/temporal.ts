import { safe, say } from '../text/message.js';
import { type DateTimeValue, dateFormatter } from './dates.js';
import { Duration, fractionText, NANOS, sortableText } from './duration.js';
import {
  type Builtin,
  Callable,
  Float,
  intArgument,
  invoke,
  PythonError,
  Scalar,
  table,
  textArgument,
  type Value,
} from './values.js';

export type TemporalKind = 'datetime' | 'date' | 'time';

/** Python formats a time as if it were on this day. */
const DAY_OF_A_TIME = Date.UTC(1900, 0, 1);

const remainder = (a: bigint, b: bigint) => ((a % b) + b) % b;

/** A pandas `Timestamp`, or Python's `date` or `time`. */
export class Temporal extends Scalar {
  constructor(
    readonly kind: TemporalKind,
    /** What the local clock shows, in nanoseconds since 1970, or for a time since midnight. */
    readonly clock: bigint,
    /** Seconds east of UTC, if the value has a zone. */
    readonly offset?: number,
  ) {
    super();
  }

  get type(): string {
    return this.offset === undefined ? this.kind : `${this.kind} with a zone`;
  }

  get instant(): bigint {
    return this.clock - BigInt(this.offset ?? 0) * NANOS.second;
  }

  get sortKey(): string {
    return sortableText(this.instant);
  }

  get text(): string {
    return this.iso(' ');
  }

  get repr(): string {
    return this.kind === 'datetime' ? `Timestamp('${this.text}')` : `${this.kind}('${this.text}')`;
  }

  get sinceMidnight(): bigint {
    return remainder(this.clock, NANOS.day);
  }

  get fields(): DateTimeValue {
    const nanos = remainder(this.clock, NANOS.second);
    const day = this.kind === 'time' ? DAY_OF_A_TIME : 0;
    return {
      clock: new Date(day + Number((this.clock - nanos) / NANOS.millisecond)),
      microseconds: String(nanos / NANOS.microsecond).padStart(6, '0'),
      offset: offsetText(this.offset).replaceAll(':', ''),
    };
  }

  iso(separator: string): string {
    const [date = '', time = ''] = this.fields.clock.toISOString().split(/[T.]/);
    if (this.kind === 'date') return date;
    const rest = time + fractionText(remainder(this.clock, NANOS.second)) + offsetText(this.offset);
    return this.kind === 'time' ? rest : date + separator + rest;
  }

  /** A date moves by whole days only. */
  plus(nanos: bigint): Temporal {
    if (this.kind === 'time') throw new PythonError(say`a time without a date cannot be moved`);
    const step = this.kind === 'date' ? nanos - remainder(nanos, NANOS.day) : nanos;
    return new Temporal(this.kind, this.clock + step, this.offset);
  }

  /** Fails for an unknown name, which would otherwise print as nothing. */
  attribute(name: string): Value {
    const isFor = (kinds: string) => this.kind === 'datetime' || kinds.includes(this.kind);
    const [fieldKinds = '', field] = FIELDS.get(name) ?? [];
    if (field && isFor(fieldKinds)) return field(this.fields.clock, this);
    const [methodKinds = '', method] = METHODS.get(name) ?? [];
    if (method && isFor(methodKinds))
      return new Callable((positional, keywords) => invoke(method, this, positional, keywords));
    throw new PythonError(
      say`a ${safe(this.kind)} has no attribute ${name} here; for its text, put "| string" first`,
    );
  }
}

function offsetText(offset: number | undefined): string {
  if (offset === undefined) return '';
  const digits = new Date(Math.abs(offset) * 1000).toISOString().slice(11, 19);
  return (offset < 0 ? '-' : '+') + digits.replace(/:00$/, '');
}

const weekday = (clock: Date) => (clock.getUTCDay() + 6) % 7;
const formatted = (value: Temporal, format: string) => dateFormatter(format)(value.fields);
const midnight = (value: Temporal) => value.clock - value.sinceMidnight;

/** Each entry starts with the kinds that have it, besides a datetime. */
const FIELDS = table<[string, (clock: Date, value: Temporal) => Value]>({
  year: ['date', (clock) => clock.getUTCFullYear()],
  month: ['date', (clock) => clock.getUTCMonth() + 1],
  day: ['date', (clock) => clock.getUTCDate()],
  hour: ['time', (clock) => clock.getUTCHours()],
  minute: ['time', (clock) => clock.getUTCMinutes()],
  second: ['time', (clock) => clock.getUTCSeconds()],
  microsecond: ['time', (_, value) => Number(value.fields.microseconds)],
  quarter: ['date', (clock) => Math.floor(clock.getUTCMonth() / 3) + 1],
  dayofweek: ['date', weekday],
  day_of_week: ['date', weekday],
  dayofyear: ['date', (_, value) => Number(formatted(value, '%j'))],
  day_of_year: ['date', (_, value) => Number(formatted(value, '%j'))],
});

const METHODS = table<[string, Builtin<Temporal>]>({
  strftime: [
    'date time',
    [['format'], (value, [format]) => formatted(value, textArgument(format))],
  ],
  isoformat: ['date time', [['sep', 'timespec'], isoformat]],
  replace: [
    'date time',
    [['year', 'month', 'day', 'hour', 'minute', 'second', 'microsecond', 'tzinfo'], replaced],
  ],
  weekday: ['date', [[], (value) => weekday(value.fields.clock)]],
  isoweekday: ['date', [[], (value) => weekday(value.fields.clock) + 1]],
  day_name: ['date', [[], (value) => formatted(value, '%A')]],
  month_name: ['date', [[], (value) => formatted(value, '%B')]],
  date: ['', [[], (value) => new Temporal('date', midnight(value))]],
  time: ['', [[], (value) => new Temporal('time', value.sinceMidnight)]],
  normalize: ['', [[], (value) => new Temporal('datetime', midnight(value), value.offset)]],
  timestamp: ['', [[], (value) => new Float(Number(value.instant / NANOS.microsecond) / 1e6)]],
  utcoffset: [
    'time',
    [
      [],
      ({ offset }) => (offset === undefined ? null : new Duration(BigInt(offset) * NANOS.second)),
    ],
  ],
});

/** How much of `08:30:00.000000` each `timespec` keeps. */
const TIMESPECS = table({ hours: 2, minutes: 5, seconds: 8, milliseconds: 12, microseconds: 15 });

function isoformat(value: Temporal, [first, second]: (Value | undefined)[]): string {
  // A time has no separator, so its first argument is the timespec.
  const [sep = 'T', timespec = 'auto'] =
    value.kind === 'time' ? [undefined, first ?? second] : [first, second];
  if (value.kind === 'date' && (first ?? second) !== undefined)
    throw new PythonError(say`isoformat of a date takes no arguments`);
  const separator = textArgument(sep);
  if (separator.length !== 1) throw new PythonError(say`sep must be one character`);
  if (timespec === 'auto') return value.iso(separator);
  const length = TIMESPECS.get(textArgument(timespec));
  if (!length) throw new PythonError(say`the timespec ${textArgument(timespec)} is not supported`);
  const time = formatted(value, '%T.%f').slice(0, length) + offsetText(value.offset);
  return value.kind === 'time' ? time : formatted(value, '%F') + separator + time;
}

function replaced(value: Temporal, given: (Value | undefined)[]): Temporal {
  const parts = formatted(value, '%Y %m %d %H %M %S %f')
    .split(' ')
    .map((old, at) => (given[at] === undefined ? old : String(intArgument(given[at]))))
    .map((part, at) => part.padStart(at === 0 ? 4 : at === 6 ? 6 : 2, '0'));
  const made = parseTemporal(
    `${parts.slice(0, 3).join('-')} ${parts.slice(3, 6).join(':')}.${parts[6]}`,
  );
  if (!made) throw new PythonError(say`replace gives a date or time that does not exist`);
  const zone = given[7];
  if (zone) throw new PythonError(say`tzinfo can only be replaced by none`);
  const clock = { datetime: made.clock, date: midnight(made), time: made.sinceMidnight }[
    value.kind
  ];
  return new Temporal(value.kind, clock, zone === null ? undefined : value.offset);
}

const ISO =
  /^(\d{4}-\d\d-\d\d)?(?:(?:^|[T ])(\d\d:\d\d)(:\d\d)?(?:\.(\d{1,9}))?(Z|[+-]\d\d(?::?\d\d){0,2})?)?$/;

/** Reads a date, a time or both in ISO 8601's order. */
export function parseTemporal(text: string): Temporal | undefined {
  const [, date, time, seconds = ':00', fraction = '', zone] = ISO.exec(text) ?? [];
  if (!date && !time) return undefined;
  const written = `${date ?? '1970-01-01'}T${time ?? '00:00'}${seconds}`;
  const clock = new Date(`${written}Z`);
  // JavaScript would roll 30 February over into March.
  if (!clock.toJSON()?.startsWith(written)) return undefined;
  return new Temporal(
    date && time ? 'datetime' : date ? 'date' : 'time',
    BigInt(clock.getTime()) * NANOS.millisecond + BigInt(fraction.padEnd(9, '0')),
    zone === undefined ? undefined : parseOffset(zone),
  );
}

/** The seconds of an offset such as `-05:00`. */
export function parseOffset(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = text.match(/\d\d/g)?.map(Number) ?? [];
  return (text.includes('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** The result of arithmetic on dates and durations, or undefined if these operands have none. */
export function temporalArithmetic(symbol: string, a: Value, b: Value): Value | undefined {
  const sign = symbol === '+' ? 1n : symbol === '-' ? -1n : undefined;
  if (a instanceof Temporal && b instanceof Temporal)
    return symbol === '-' && a.type === b.type && a.kind !== 'time'
      ? new Duration(a.instant - b.instant, a.kind === 'date')
      : undefined;
  if (a instanceof Duration && b instanceof Temporal && symbol === '+') return b.plus(a.nanos);
  if (a instanceof Temporal && b instanceof Duration && sign) return a.plus(sign * b.nanos);
  if (!(a instanceof Duration && b instanceof Duration)) return undefined;
  if (sign) return new Duration(a.nanos + sign * b.nanos, a.isOfDates && b.isOfDates);
  return symbol === '/' && b.nanos !== 0n
    ? new Float(Number(a.nanos) / Number(b.nanos))
    : undefined;
}
