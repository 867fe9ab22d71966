import { readClock, readDate } from '../../model/calendar.js';
import type { ScalarType } from '../../model/types.js';
import { type DateTimeValue, dateParser } from '../../python/dates.js';
import { safe, say } from '../../text/message.js';
import type { Options } from '../project/options.js';
import { minutesOf, offsetText } from './time-zone.js';

/** A date, a time or both, as a source wrote it. */
export interface Moment extends DateTimeValue {
  hasDay: boolean;
  hasClock: boolean;
}

export type MomentReader = (text: string) => Moment | undefined;

const ISO =
  /^(\d{4}-\d\d-\d\d)?(?:(?:^|[T ])(\d\d?):([\d:.]+?) ?([AP]M)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Reads ISO 8601, which is also how dates and times from workbooks and databases are spelt. */
export const readIso: MomentReader = (text) => {
  const [, day, hour, rest, half, offset] = ISO.exec(text) ?? [];
  if ((!day && !hour) || (half && Number(hour) > 12)) return undefined;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour;
  const [time, fraction = ''] = readClock(hour ? `${hours}:${rest}` : '0:00')?.split('.') ?? [];
  if (!time || (day && !readDate(day))) return undefined;
  return {
    clock: new Date(`${day ?? '1900-01-01'}T${time}Z`),
    microseconds: fraction.padEnd(6, '0').slice(0, 6),
    offset: offset ? offsetText(minutesOf(offset)) : '',
    hasDay: !!day,
    hasClock: !!hour,
  };
};

/** Reads one `strptime` format. A format that would drop or invent part of the value is refused. */
export function formatReader(format: Options, type: ScalarType): MomentReader {
  const parse = format.compiling(() => dateParser(format.text(), true));
  const letters = Array.from(format.text().matchAll(/%(.)/g), ([, letter]) => letter).join('');
  const [hasDay, hasClock] = [/[YyFDx]/.test(letters), /[HITXR]/.test(letters)];
  if (letters.includes('I') !== letters.includes('p'))
    format.fail(
      say`${safe(format.text())} cannot tell morning from afternoon.`,
      say`Use %I together with %p, or %H without it.`,
    );
  if (letters.includes('M') && !hasClock)
    format.fail(say`${safe(format.text())} has minutes and no hour.`, say`The month is %m.`);
  if (type.startsWith('date') && !hasDay)
    format.fail(say`${safe(format.text())} has no year, which this property needs.`);
  return (text) => {
    const parsed = parse(text);
    return parsed && { ...parsed, hasDay, hasClock };
  };
}
