import type { Json } from '../../json/value.js';
import { readDate, readDateTime, readDayFirstDate, readTime } from '../../model/calendar.js';
import { errorIf, type Fault, fault } from '../problems.js';
import type { Slot } from './slot.js';

const STANDARD_DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/i;

const textOf = (value: Json) => (typeof value === 'string' ? value : '');

export function judgeDate({ name, version }: Slot, value: Json): Fault[] {
  const text = textOf(value);
  const hint = 'Write it as YYYY-MM-DD.';
  const date = readDate(text) ?? (version.isOds ? undefined : readDayFirstDate(text));
  if (date === text) return [];
  if (date)
    return [
      fault('date-format', 'warning', `${name} is written with slashes and read month first`, hint),
    ];
  if (readDateTime(text)) {
    return [fault('invalid-date', 'error', `${name} is a date and must not have a time`, hint)];
  }
  return /^\d{4}-\d\d-\d\d$/.test(text)
    ? [
        fault(
          'invalid-date',
          'error',
          `${name} is not a day of the calendar`,
          'Check the month and the day.',
        ),
      ]
    : [fault('invalid-date', 'error', `${name} is not a date`, hint)];
}

export function judgeDateTime({ name }: Slot, value: Json): Fault[] {
  const text = textOf(value);
  const hint = 'Write it as 2025-08-25T08:30:00Z, or with an offset such as -05:00.';
  if (!readDateTime(text))
    return [fault('invalid-date', 'error', `${name} is not a date and time`, hint)];
  if (STANDARD_DATE_TIME.test(text)) return [];
  const summary = `${name} is not a full date, time and zone, and what it lacks is taken as UTC midnight`;
  return [fault('date-format', 'warning', summary, hint)];
}

export function judgeTime({ name, required, version }: Slot, value: Json): Fault[] {
  const text = textOf(value);
  const hint = 'Write it as HH:MM:SS, on the 24-hour clock.';
  const time = readTime(text);
  if (!time) return [fault('invalid-date', 'error', `${name} is not a time of day`, hint)];
  if (time === '00:00:00' && required && /start|begin|end/i.test(name)) {
    const summary = `${name} is midnight, which the ODS takes for a missing value`;
    return [
      fault('default-value', errorIf(version.isOds), summary, 'Give the real time, or 00:00:01.'),
    ];
  }
  if (/^\d\d:\d\d:\d\d/.test(text)) return [];
  return [fault('date-format', 'warning', `${name} is not written in full`, hint)];
}
