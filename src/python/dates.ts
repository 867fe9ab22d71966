import { say } from '../text/message.js';
import { escapeRegExp } from '../text/wildcard.js';
import { PythonError } from './values.js';

const MONTHS =
  'January February March April May June July August September October November December'.split(
    ' ',
  );
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const short = (name: string) => name.slice(0, 3);

/** A date and time as it was written. `clock` holds its fields as if they were UTC. */
export interface DateTimeValue {
  clock: Date;
  microseconds: string;
  offset: string;
}

const PATTERNS = new Map(
  Object.entries({
    Y: '\\d{4}',
    y: '\\d\\d',
    m: '1[0-2]|0[1-9]|[1-9]',
    d: '3[01]|[12]\\d|0[1-9]|[1-9]| [1-9]',
    j: '36[0-6]|3[0-5]\\d|[12]\\d\\d|0[1-9]\\d|00[1-9]|[1-9]\\d|0[1-9]|[1-9]',
    H: '2[0-3]|[01]\\d|\\d',
    I: '1[0-2]|0[1-9]|[1-9]',
    M: '[0-5]\\d|\\d',
    S: '[0-5]\\d|\\d',
    f: '\\d{1,9}',
    p: 'AM|PM',
    z: '[+-]\\d\\d:?[0-5]\\d|Z',
    Z: 'UTC|GMT',
    B: MONTHS.join('|'),
    b: MONTHS.map(short).join('|'),
    A: DAYS.join('|'),
    a: DAYS.map(short).join('|'),
  }),
);

/** pandas keeps times as nanoseconds in 64 bits, which limits the years that it can parse. */
const FIRST_YEAR = 1678;
const LAST_YEAR = 2261;

const SHORTHANDS = new Map(
  Object.entries({
    F: '%Y-%m-%d',
    T: '%H:%M:%S',
    X: '%H:%M:%S',
    D: '%m/%d/%y',
    x: '%m/%d/%y',
    R: '%H:%M',
    h: '%b',
  }),
);
export const expandShorthands = (format: string) =>
  format.replace(/%(.)/g, (whole, letter) => SHORTHANDS.get(letter) ?? whole);

/**
 * `strptime` as pandas has it. Unless `isExact`, the date may stand among other text, and
 * `isPartial` tells that it starts or ends inside a number. With `prefersShort`, a field takes as
 * few digits as it can.
 */
export function dateParser(
  format: string,
  isExact: boolean,
  prefersShort = false,
): (text: string) => (DateTimeValue & { isPartial: boolean }) | undefined {
  const source = expandShorthands(format).replace(
    /%(.?)|\s+|[^%\s]+/gs,
    (piece, letter: string | undefined) => {
      if (letter === undefined) return piece.trim() ? escapeRegExp(piece) : '\\s+';
      if (letter === '%') return '%';
      const choices = (PATTERNS.get(letter) ?? unsupported(piece)).split('|');
      return `(?<${letter}>${(prefersShort ? choices.reverse() : choices).join('|')})`;
    },
  );
  const letters = source.match(/\(\?<.>/g) ?? [];
  if (new Set(letters).size < letters.length)
    throw new PythonError(say`the format ${format} has a field twice`);
  const expression = new RegExp(isExact ? `^${source}$` : source, 'i');
  return (text) => {
    const match = expression.exec(text);
    const date = match && dateTimeOf(match.groups ?? {});
    if (!date) return undefined;
    const isPartial =
      splitsNumber(text, match.index) || splitsNumber(text, match.index + match[0].length);
    return { ...date, isPartial };
  };
}

const splitsNumber = (text: string, at: number) =>
  at > 0 && /\d\d/.test(text.slice(at - 1, at + 1));

function dateTimeOf({
  Y,
  y,
  m,
  b,
  B,
  d = '1',
  j,
  H,
  I,
  p,
  M = '0',
  S = '0',
  f = '',
  z,
  Z,
}: Partial<Record<string, string>>): DateTimeValue | undefined {
  const year = Y ? Number(Y) : y ? Number(y) + (Number(y) < 69 ? 2000 : 1900) : 1900;
  const named = (B ?? b)?.toLowerCase();
  const month = named
    ? MONTHS.findIndex((name) => name.toLowerCase().startsWith(named)) + 1
    : Number(m ?? 1);
  const hour = I ? (Number(I) % 12) + (p?.toUpperCase() === 'PM' ? 12 : 0) : Number(H ?? 0);
  if (year < FIRST_YEAR || year > LAST_YEAR || !isRealDay(year, month, Number(d))) return undefined;
  const clock = new Date(
    Date.UTC(year, j ? 0 : month - 1, Number(j ?? d), hour, Number(M), Number(S)),
  );
  const offset = Z || z?.toUpperCase() === 'Z' ? '+0000' : (z?.replace(':', '') ?? '');
  return { clock, microseconds: f.padEnd(6, '0').slice(0, 6), offset };
}

const twoDigits = (number: number) => String(number).padStart(2, '0');
const DAY_MS = 86_400_000;

const FIELDS = new Map<string, (dateTime: DateTimeValue) => string>(
  Object.entries({
    Y: ({ clock }: DateTimeValue) => String(clock.getUTCFullYear()),
    y: ({ clock }: DateTimeValue) => twoDigits(clock.getUTCFullYear() % 100),
    m: ({ clock }: DateTimeValue) => twoDigits(clock.getUTCMonth() + 1),
    d: ({ clock }: DateTimeValue) => twoDigits(clock.getUTCDate()),
    e: ({ clock }: DateTimeValue) => String(clock.getUTCDate()).padStart(2),
    j: ({ clock }: DateTimeValue) =>
      String(
        Math.floor((clock.getTime() - Date.UTC(clock.getUTCFullYear(), 0, 0)) / DAY_MS),
      ).padStart(3, '0'),
    H: ({ clock }: DateTimeValue) => twoDigits(clock.getUTCHours()),
    I: ({ clock }: DateTimeValue) => twoDigits(clock.getUTCHours() % 12 || 12),
    M: ({ clock }: DateTimeValue) => twoDigits(clock.getUTCMinutes()),
    S: ({ clock }: DateTimeValue) => twoDigits(clock.getUTCSeconds()),
    p: ({ clock }: DateTimeValue) => (clock.getUTCHours() < 12 ? 'AM' : 'PM'),
    B: ({ clock }: DateTimeValue) => MONTHS[clock.getUTCMonth()] ?? '',
    b: ({ clock }: DateTimeValue) => short(MONTHS[clock.getUTCMonth()] ?? ''),
    A: ({ clock }: DateTimeValue) => DAYS[clock.getUTCDay()] ?? '',
    a: ({ clock }: DateTimeValue) => short(DAYS[clock.getUTCDay()] ?? ''),
    w: ({ clock }: DateTimeValue) => String(clock.getUTCDay()),
    f: ({ microseconds }: DateTimeValue) => microseconds,
    z: ({ offset }: DateTimeValue) => offset,
    '%': () => '%',
  }),
);

/** `strftime`. `%-d` leaves out the leading zero. */
export function dateFormatter(format: string): (dateTime: DateTimeValue) => string {
  const parts = expandShorthands(format)
    .split(/(%-?.?)/s)
    .map((piece) => {
      if (!piece.startsWith('%')) return () => piece;
      const field = FIELDS.get(piece.replace(/^%-?/, '')) ?? unsupported(piece);
      return piece.startsWith('%-')
        ? (dateTime: DateTimeValue) => field(dateTime).replace(/^[0 ]+(?=.)/, '')
        : field;
    });
  return (dateTime) => parts.map((part) => part(dateTime)).join('');
}

function unsupported(directive: string): never {
  throw new PythonError(say`the date directive ${directive} is not supported`);
}

function isRealDay(year: number, month: number, day: number): boolean {
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
}
