import type { Format } from 'ajv';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import { readClock, readDate, readDateTime } from '../../model/calendar.js';

const DAY_LENGTH = 'YYYY-MM-DD'.length;

/** The format that `formatMinimum` and its kin get where the schema names none. */
export const ANY_MOMENT = 'date or time';
export const ORDERED_FORMATS = ['date', 'date-time', 'iso-date-time', 'time', 'iso-time'];

/** Undefined, which breaks no limit, if either is malformed or they cannot be compared. */
export function compareMoments(one: string, other: string): number | undefined {
  // A day is compared with the day of a date-time as it is written, whatever its zone.
  const isByDay = one.length === DAY_LENGTH || other.length === DAY_LENGTH;
  const read = (text: string) => (isByDay ? readDate(text.slice(0, DAY_LENGTH)) : instantOf(text));
  const [first, second] = readClock(one) ? [one, other].map(readClock) : [one, other].map(read);
  if (first === undefined || second === undefined) return undefined;
  return first < second ? -1 : Number(first > second);
}

/** Without its `Z`, an instant sorts as text whether or not it has a fraction. */
const instantOf = (text: string) => readDateTime(text)?.slice(0, -1);

function ordered(format: Format): Format {
  return Object.assign({}, format, { compare: compareMoments });
}

export const FORMATS: Record<string, Format> = {
  ...fullFormats,
  date: ordered(fullFormats.date),
  'date-time': ordered(fullFormats['date-time']),
  'iso-date-time': ordered(fullFormats['iso-date-time']),
  // JSON Schema's time needs a zone, which an Ed-Fi time of day never has.
  time: ordered(fullFormats['iso-time']),
  'iso-time': ordered(fullFormats['iso-time']),
  [ANY_MOMENT]: { validate: () => true, compare: compareMoments },
};

/** Unicode mode refuses needless escapes such as `\-`, which most other tools take. */
export function toRegExp(pattern: string): RegExp {
  try {
    return new RegExp(pattern, 'u');
  } catch {
    return new RegExp(pattern);
  }
}
