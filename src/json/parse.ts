import { randomUUID } from 'node:crypto';
import { type Json, LongNumber } from './value.js';

/** A double holds any 15 digits, so shorter numbers need no care. */
const LONG = 16;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/.source;
const STRING_OR_NUMBER = new RegExp(`${STRING}|-?\\d[\\d.eE+-]*`, 'g');
const STRING_OR_SPACE = new RegExp(`(${STRING})|[ \\t\\r\\n]+`, 'g');

/** Unguessable, so that no text in the data can pass for a number. */
const NUMBER_MARK = randomUUID();

/**
 * Whether the text may hold a number of 16 or more characters. Testing every 16th position is
 * enough to find one.
 */
export function hasLongDigits(text: string): boolean {
  for (let at = LONG - 1; at < text.length; at += LONG) {
    if (!isNumeral(text.charCodeAt(at))) continue;
    let start = at;
    while (start > 0 && isNumeral(text.charCodeAt(start - 1))) start--;
    while (at < text.length && isNumeral(text.charCodeAt(at))) at++;
    // After a quote or a letter, the digits are part of a string, such as an id.
    if (at - start >= LONG && !/["a-z]/i.test(text.charAt(start - 1))) return true;
  }
  return false;
}

const isNumeral = (code: number) => (code >= 0x30 && code <= 0x39) || code === 0x2e;

/** JSON.parse, except that numbers keep their value however many digits they have. */
export function parseJson(text: string): Json {
  const value: Json = JSON.parse(text);
  return hasLongDigits(text) ? (reparse(text, hasLongDigits) ?? value) : value;
}

/** Parses so that `stringify` spells each number as the text did, `1.50` included. */
export function parseVerbatim(text: string): Json {
  return reparse(text, () => true) ?? JSON.parse(text);
}

export function tryParseJson(text: string): Json | undefined {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

/** Undefined when no number in the text needs keeping. */
function reparse(text: string, matters: (number: string) => boolean): Json | undefined {
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') || !matters(token) || String(Number(token)) === token
      ? token
      : `"${NUMBER_MARK}${token}"`,
  );
  if (marked.length === text.length) return undefined;
  return JSON.parse(marked, (_name, value: Json) =>
    typeof value === 'string' && value.startsWith(NUMBER_MARK)
      ? new LongNumber(value.slice(NUMBER_MARK.length))
      : value,
  );
}

/** Removes the spacing between tokens and changes nothing else. */
export function compact(text: string): string {
  return text.replace(STRING_OR_SPACE, '$1');
}
