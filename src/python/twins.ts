import type { MissListener } from './misses.js';
import { str } from './printing.js';
import { parseTemporal, Temporal } from './temporal.js';
import { Float, int, isMissing, numberOf, type Value } from './values.js';

// Twins are a text and a number, date or time that spell the same value, such as '7' and 7. Python
// takes them as different, which is seldom what a project means.

const NONE: readonly Value[] = [];
const NUMBER = /^-?\d+(\.\d+)?$/;

/** A quick test that rules out most text. */
export function mayHaveTwin(value: Value): boolean {
  if (typeof value !== 'string') return isNumberOrDate(value);
  const first = value.charCodeAt(0);
  return first === 45 || (first >= 48 && first <= 57);
}

export function isNumberOrDate(value: Value): boolean {
  if (typeof value === 'boolean' || isMissing(value)) return false;
  return value instanceof Temporal || numberOf(value) !== undefined;
}

/** The usual spellings of a number or date, or what a text spells. */
export function twinsOf(value: Value): readonly Value[] {
  if (!mayHaveTwin(value)) return NONE;
  if (typeof value === 'string') return readingsOf(value);
  const text = str(value);
  if (value instanceof Temporal) return [text, value.iso('T'), text.replace(/ 00:00:00$/, '')];
  return text.includes('.') ? [text, text.replace(/\.?0+$/, '')] : [text, `${text}.0`];
}

function readingsOf(text: string): readonly Value[] {
  if (NUMBER.test(text)) return [text.includes('.') ? new Float(Number(text)) : int(BigInt(text))];
  const read = parseTemporal(text);
  if (!read) return NONE;
  return read.kind === 'date' ? [read, new Temporal('datetime', read.clock)] : [read];
}

export function areTwins(text: string, other: Value): boolean {
  if (!mayHaveTwin(text) || !isNumberOrDate(other)) return false;
  return NUMBER.test(text) && !(other instanceof Temporal)
    ? twinsOf(other).includes(text.replace(/^0+(?=\d)/, '').replace(/(?<=\.\d+?)0+$/, ''))
    : twinsOf(other).includes(text);
}

/** A listener that tells of twins that were taken as different. */
export function twinListener(tell: (a: Value, b: Value) => void): MissListener {
  return {
    unequal(text, other) {
      if (areTwins(text, other)) tell(text, other);
    },
    absent(dict, key) {
      const twin = twinsOf(key).find((each) => dict.get(each) !== undefined);
      if (twin !== undefined) tell(key, twin);
    },
  };
}
