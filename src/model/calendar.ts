/** Reads the spellings of dates and times that an Ed-Fi API accepts. */

const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const SLASHED_DATE = /^(\d\d?)\/(\d\d?)\/(\d{4})$/;
const TIME = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?$/;
const DATE_TIME =
  /^([\d/-]+)(?:[T ]([\d:.,]+) ?([AP]M)? ?(Z|[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)?)?$/i;

/** `YYYY-MM-DD` for a real day written that way or as `M/D/YYYY`. */
export function readDate(text: string): string | undefined {
  const iso = ISO_DATE.exec(text);
  if (iso) return isRealDay(Number(iso[1]), Number(iso[2]), Number(iso[3])) ? text : undefined;
  const [, month, day, year] = SLASHED_DATE.exec(text) ?? [];
  return year ? slashedDate(year, month, day) : undefined;
}

/** API 8 falls back on `D/M/YYYY` where the month would be impossible. */
export function readDayFirstDate(text: string): string | undefined {
  const [, day, month, year] = SLASHED_DATE.exec(text) ?? [];
  return year ? slashedDate(year, month, day) : undefined;
}

/** `HH:MM:SS`, with any fraction that is not zero. */
export function readTime(text: string): string | undefined {
  const [, hour, minute, second = '00', fraction = ''] = TIME.exec(text) ?? [];
  if (!hour) return undefined;
  const digits = fraction.replace(/0+$/, '');
  return `${hour.padStart(2, '0')}:${minute}:${second}${digits && `.${digits}`}`;
}

/** The instant in UTC. A missing zone means UTC, and a missing time midnight. */
export function readDateTime(text: string): string | undefined {
  const [, day = '', clock = '00:00', half, zone = 'Z'] = DATE_TIME.exec(text) ?? [];
  const date = readDate(day);
  const [time, fraction] = readTime(half ? on24Hours(clock, half) : clock)?.split('.') ?? [];
  if (!date || !time) return undefined;
  const offset = /^z$/i.test(zone) ? 'Z' : zone.replace(':', '').padEnd(5, '0');
  const utc = new Date(`${date}T${time}${offset}`).toISOString().slice(0, -'.000Z'.length);
  return `${utc}${fraction ? `.${fraction}` : ''}Z`;
}

function on24Hours(clock: string, half: string): string {
  const afternoon = half.toUpperCase() === 'PM' ? 12 : 0;
  return clock.replace(/^(0?\d|1[0-2]):/, (_, hour) => `${(Number(hour) % 12) + afternoon}:`);
}

function slashedDate(year: string, month = '', day = ''): string | undefined {
  return readDate(`${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`);
}

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function isRealDay(year: number, month: number, day: number): boolean {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 && isLeap ? 29 : (DAYS_IN_MONTH[month - 1] ?? 0);
  return year > 0 && day >= 1 && day <= days;
}
