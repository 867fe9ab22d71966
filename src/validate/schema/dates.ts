import type { Json } from '../../json/value.js';
import {
  readAnyDate,
  readApi8Date,
  readDateTime,
  readOdsDate,
  readOdsTime,
} from '../../model/calendar.js';
import type { ServerVersion } from '../../model/server.js';
import { type Message, safe, say } from '../../text/message.js';
import { errorIf, type Fault, fault } from '../problems.js';
import type { ScalarProperty } from './scalar-property.js';

const STANDARD_DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/i;
const STANDARD_TIME = /^([01]\d|2[0-3]):[0-5]\d:[0-5]\d$/;
/** A time whose parts are all in range, with an offset that some zone has. */
const REAL_TIME = /^([01]\d|2[0-3])(:[0-5]\d){1,2}(Z|([+-](0\d|1[0-2])|\+1[34])(:(00|30|45))?)?$/;
const FIRST_DAY = '0001-01-01';

const textOf = (value: Json) => (typeof value === 'string' ? value : '');

export function judgeDate(property: ScalarProperty, value: Json): Fault[] {
  const { name, required, version } = property;
  const text = textOf(value);
  const date = version.isOds ? readOdsDate(text) : readApi8Date(text);
  if (!date) return [notADate(name, text)];
  if (date === FIRST_DAY && required)
    return [defaultValue(property, FIRST_DAY, say`Give the real date.`)];
  if (isTooEarly(date, version)) return [tooEarly(name)];
  if (date === text) return [];
  const summary = say`${safe(name)} is not written as YYYY-MM-DD, so the API may read another day`;
  const hint = say`Write it as YYYY-MM-DD. The API tries the month before the day, and guesses a century.`;
  return [fault('date-format', 'warning', summary, hint)];
}

/** Before 7, the ODS keeps to the range of SQL Server's `datetime`, on any database. */
const isTooEarly = (date: string, version: ServerVersion) => date < '1753' && !version.atLeast(7);

function tooEarly(name: string): Fault {
  const summary = say`${safe(name)} is before 1753, which this version refuses`;
  return fault('range', 'error', summary, say`Check the year, or leave an optional date out.`);
}

function notADate(name: string, text: string): Fault {
  const invalid = (what: Message, hint = say`Write it as YYYY-MM-DD.`) =>
    fault('invalid-date', 'error', say`${safe(name)} ${what}`, hint);
  if (readAnyDate(text)) return invalid(say`is written in a way that this API does not read`);
  if (readDateTime(text)) return invalid(say`is a date and must not have a time`);
  return /^\d{4}-\d\d-\d\d$/.test(text)
    ? invalid(say`is not a day of the calendar`, say`Check the month and the day.`)
    : invalid(say`is not a date`);
}

export function judgeDateTime(property: ScalarProperty, value: Json): Fault[] {
  const { name, required, version } = property;
  const text = textOf(value);
  const hint = say`Write it as 2025-08-25T08:30:00Z, or with an offset such as -05:00.`;
  // For the date part, API 8 accepts the ODS's spellings as well as its own.
  const instant = readDateTime(text, version.isOds ? readOdsDate : readAnyDate);
  if (!instant)
    return [fault('invalid-date', 'error', say`${safe(name)} is not a date and time`, hint)];
  if (instant === `${FIRST_DAY}T00:00:00Z` && required)
    return [defaultValue(property, FIRST_DAY, say`Give the real date.`)];
  if (isTooEarly(instant, version)) return [tooEarly(name)];
  if (STANDARD_DATE_TIME.test(text)) return [];
  const summary = say`${safe(name)} is not a full date, time and zone, and what it lacks is taken as UTC midnight`;
  return [fault('date-format', 'warning', summary, hint)];
}

export function judgeTime(property: ScalarProperty, value: Json): Fault[] {
  const { name, required, version } = property;
  const text = textOf(value);
  const hint = say`Write it as HH:MM:SS, on the 24-hour clock, without a fraction or a zone.`;
  const time = storedTime(text, version);
  if (!time)
    return [
      fault(
        'invalid-date',
        'error',
        say`${safe(name)} is not a time of day that this API reads`,
        hint,
      ),
    ];
  if (time === '00:00:00' && required && /^(start|begin|end)/.test(name))
    return [defaultValue(property, 'midnight', say`Give the real time, or 00:00:01.`)];
  if (time === text) return [];
  const summary = time.startsWith(text)
    ? say`${safe(name)} is not written in full`
    : say`${safe(name)} is not a plain time of day, and the ODS stores it as a time in UTC`;
  return [fault('date-format', 'warning', summary, hint)];
}

function storedTime(text: string, version: ServerVersion): string | undefined {
  if (!version.isOds) return STANDARD_TIME.test(text) ? text : undefined;
  // Before 7, a part that is too large carries over: 25:00 is 01:00.
  return REAL_TIME.test(text) || !version.atLeast(7) ? readOdsTime(text) : undefined;
}

function defaultValue({ name, version }: ScalarProperty, value: string, hint: Message): Fault {
  const summary = say`${safe(name)} is ${safe(value)}, which the ODS takes for a missing value`;
  return fault('default-value', errorIf(version.isOds), summary, hint);
}
