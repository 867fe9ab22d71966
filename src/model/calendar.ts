/** Reads the spellings of dates and times that an Ed-Fi API accepts. Dates become `YYYY-MM-DD`. */

const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const SLASHED_DATE = /^(\d\d?)\/(\d\d?)\/(\d{4}|\d\d)$/;
const LOOSE_DATES = [
  /^(?<year>\d{4})[-/. ](?<month>\d\d?|[a-z]{3,9})[-/. ](?<day>\d\d?)$/i,
  /^(?<month>\d\d?|[a-z]{3,9})[-/. ](?<day>\d\d?)(?:[-/. ]|, ?)(?<year>\d{4}|\d\d)$/i,
  /^(?<day>\d\d?)[-/. ]?(?<month>[a-z]{3,9})(?:[-/. ]|, ?)?(?<year>\d{4}|\d\d)$/i,
];
const CLOCK = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?$/;
const ZONED_TIME = /^(\d\d):(\d\d)(?::(\d\d))?(?:Z|([+-]\d\d)(?::(\d\d))?)?$/;
const DATE_TIME =
  /^(.{6,20}?)(?:[T ](\d\d?:[\d:.,]+) ?([AP]M)? ?(Z|[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)?)?$/i;

const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
/** .NET 8 puts two-digit years up to this one in the 2000s. */
const LAST_SHORT_YEAR = 49;
const DAY_SECONDS = 24 * 60 * 60;

/** A real day written as `YYYY-MM-DD` or as `M/D/YYYY`. */
export function readDate(text: string): string | undefined {
  const iso = ISO_DATE.exec(text);
  if (iso) return isRealDay(Number(iso[1]), Number(iso[2]), Number(iso[3])) ? text : undefined;
  const [, month, day, year] = SLASHED_DATE.exec(text) ?? [];
  return year?.length === 4 ? dateOf(year, month, day) : undefined;
}

/** What the ODS takes for a day: the year or the month first, or the month by its name. */
export function readOdsDate(text: string): string | undefined {
  if (ISO_DATE.test(text)) return readDate(text);
  for (const form of LOOSE_DATES) {
    const { year, month = '', day } = form.exec(text.trim())?.groups ?? {};
    if (year) return dateOf(year, monthNumber(month), day);
  }
  return undefined;
}

/** What API 8 takes for a day. With slashes, the day comes first if the month cannot. */
export function readApi8Date(text: string): string | undefined {
  const [, first, second, year] = SLASHED_DATE.exec(text) ?? [];
  return year ? (dateOf(year, first, second) ?? dateOf(year, second, first)) : readDate(text);
}

/** A day in either server's spelling. Where both take a spelling, they read the same day. */
export function readAnyDate(text: string): string | undefined {
  return readOdsDate(text) ?? readApi8Date(text);
}

/** `HH:MM:SS`, with any fraction that is not zero. */
export function readClock(text: string): string | undefined {
  const [, hour, minute, second = '00', fraction = ''] = CLOCK.exec(text) ?? [];
  if (!hour) return undefined;
  const digits = fraction.replace(/0+$/, '');
  return `${hour.padStart(2, '0')}:${minute}:${second}${digits && `.${digits}`}`;
}

/** The `HH:MM:SS` that the ODS stores for a time of day, which it moves to UTC. */
export function readOdsTime(text: string): string | undefined {
  const [, hour, minute, second = 0, zoneHours = 0, zoneMinutes = 0] = ZONED_TIME.exec(text) ?? [];
  if (!hour) return undefined;
  // The ODS gives the sign to the hours alone, so -03:30 counts as two and a half hours.
  const minutes = (Number(hour) - Number(zoneHours)) * 60 + Number(minute) - Number(zoneMinutes);
  const seconds = minutes * 60 + Number(second);
  if (seconds < -DAY_SECONDS || seconds >= 2 * DAY_SECONDS) return undefined;
  return new Date(seconds * 1000).toISOString().slice(11, 19);
}

/** The instant in UTC. A missing zone means UTC, and a missing time midnight. */
export function readDateTime(text: string, readDay = readAnyDate): string | undefined {
  const [, day = '', clock = '00:00', half, zone = 'Z'] = DATE_TIME.exec(text.trim()) ?? [];
  const date = readDay(day);
  const [time, fraction] = readClock(half ? on24Hours(clock, half) : clock)?.split('.') ?? [];
  if (!date || !time) return undefined;
  const offset = /^z$/i.test(zone) ? 'Z' : zone.replace(':', '').padEnd(5, '0');
  const utc = new Date(`${date}T${time}${offset}`).toISOString().slice(0, -'.000Z'.length);
  return `${utc}${fraction ? `.${fraction}` : ''}Z`;
}

function on24Hours(clock: string, half: string): string {
  const afternoon = half.toUpperCase() === 'PM' ? 12 : 0;
  return clock.replace(/^(0?\d|1[0-2]):/, (_, hour) => `${(Number(hour) % 12) + afternoon}:`);
}

/** A name is whole or has three letters. */
function monthNumber(month: string): string {
  const name = month.toLowerCase();
  const index = MONTHS.findIndex((known) => name === known || name === known.slice(0, 3));
  return index < 0 ? month : String(index + 1);
}

function dateOf(year: string, month = '', day = ''): string | undefined {
  const century = Number(year) <= LAST_SHORT_YEAR ? '20' : '19';
  return readDate(`${year.padStart(4, century)}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`);
}

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function isRealDay(year: number, month: number, day: number): boolean {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 && isLeap ? 29 : (DAYS_IN_MONTH[month - 1] ?? 0);
  return year > 0 && day >= 1 && day <= days;
}
