import { type DateTimeValue, dateParser, expandShorthands } from '../../python/dates.js';
import { say } from '../../text/message.js';

const HALF_DAY_MS = 43_200_000;
/** School data looks a few years ahead, as to a year of graduation, and no further. */
const MOST_YEARS_AHEAD = 15;

/** Gives what a text may mean instead of `read`. */
export type OtherReading = (text: string, read: DateTimeValue) => DateTimeValue | undefined;

const differs = (a: DateTimeValue | undefined, b: DateTimeValue) =>
  !!a && a.clock.getTime() !== b.clock.getTime();

/** By another of the formats, or by another split of digits that run together, as in 1112025. */
export function otherParse(formats: string[]): OtherReading {
  const runTogether = formats.filter((format) => /%[mdjHIMS]%[a-zA-Z]/.test(format));
  const parsers = [
    ...(formats.length > 1 ? formats.map((format) => dateParser(format, true)) : []),
    ...runTogether.map((format) => dateParser(format, true, true)),
  ];
  return (text, read) => {
    for (const parse of parsers) {
      const other = parse(text);
      if (differs(other, read)) return other;
    }
    return undefined;
  };
}

/** By the text's AM or PM, which counts only in a format with both %I and %p. */
export function otherHalfOfDay(formats: string[]): OtherReading {
  if (!formats.some((format) => /%[HI]/.test(expandShorthands(format)))) return () => undefined;
  return (text, read) => {
    const half = /\d\s*([AP])\.?M\b/i.exec(text)?.[1]?.toUpperCase();
    const hour = read.clock.getUTCHours();
    const shift = half === 'P' && hour < 12 ? 1 : half === 'A' && hour === 12 ? -1 : 0;
    if (shift === 0) return undefined;
    return { ...read, clock: new Date(read.clock.getTime() + shift * HALF_DAY_MS) };
  };
}

/** A century earlier, where %y has put a date far in the future: Python reads 65 as 2065. */
export function otherCentury(formats: string[]): OtherReading {
  if (!formats.some((format) => expandShorthands(format).includes('%y'))) return () => undefined;
  const latest = new Date().getUTCFullYear() + MOST_YEARS_AHEAD;
  return (text, read) => {
    const year = read.clock.getUTCFullYear();
    if (year <= latest || text.includes(String(year))) return undefined;
    const clock = new Date(read.clock);
    clock.setUTCFullYear(year - 100);
    return { ...read, clock };
  };
}

export const CENTURY_HINT = say`%y reads 00 to 68 as 2000 to 2068. Give the year four digits first, and read it with %Y.`;
