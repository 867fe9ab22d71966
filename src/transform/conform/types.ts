import { type Json, LongNumber } from '../../json/value.js';
import { readDate } from '../../model/calendar.js';
import { readNumber } from '../../model/meaning.js';
import type { ScalarType } from '../../model/types.js';
import { str } from '../../python/printing.js';
import { Dict, Float, isMissing, type Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { MappingValueError } from './value-error.js';

const MIDNIGHT = /[ T]0?0:00(:00(\.0+)?)?(Z|[+-]\d\d:\d\d)?$/;

const CONVERTERS: Record<ScalarType, (text: string) => Json> = {
  string: (text) => text,
  integer: (text) => numberIn(text, /^-?\d+$/) ?? wrongType(text, 'a whole number'),
  number: (text) => numberIn(text, /./) ?? wrongType(text, 'a number'),
  boolean(text) {
    if (/^\s*(true|t|yes|y|1)\s*$/i.test(text)) return true;
    return /^\s*(false|f|no|n|0)\s*$/i.test(text) ? false : wrongType(text, 'true or false');
  },
  // Dates and times are only reformatted for the API here. Validation reports the invalid ones.
  date: (text) => readDate(text.trim().replace(MIDNIGHT, '')) ?? text,
  'date-time': (text) => text.trim().replace(/^(\d{4}-\d\d-\d\d) (?=\d\d:)/, '$1T'),
  time: (text) => text.trim(),
};

/** The value as the model's type, or undefined if it is empty. Throws `MappingValueError`. */
export function converted(value: Value, type: ScalarType): Json | undefined {
  const text = singleText(value);
  if (type === 'integer' || type === 'string') refuseRounded(text);
  return text.trim() === '' ? undefined : CONVERTERS[type](text);
}

/** A value as text. Throws `MappingValueError` for a list or an object. */
export function singleText(value: Value): string {
  if (Array.isArray(value) || value instanceof Dict) wrongType(str(value), 'a single value');
  return plainText(value);
}

/**
 * A value as text. A whole float gets no `.0`, because a join can turn an integer id into a float.
 */
export function plainText(value: Value): string {
  if (isMissing(value)) return '';
  return value instanceof Float && Number.isSafeInteger(value.value)
    ? String(value.value)
    : str(value);
}

function numberIn(text: string, form: RegExp): Json | undefined {
  const digits = readNumber(text);
  if (digits === undefined || !form.test(digits)) return undefined;
  return String(Number(digits)) === digits ? Number(digits) : new LongNumber(digits);
}

/** Excel shows a number of twelve digits or more as 1.23457E+11, and saves it so in a CSV file. */
function refuseRounded(text: string): void {
  if (!text.includes('E+') || !/^\s*\d(\.\d{1,5})?E\+[1-9]\d\s*$/.test(text)) return;
  throw new MappingValueError(
    'wrong-type',
    say`is a long number that a spreadsheet has rounded`,
    text,
    say`Its last digits are lost. Export the file again, with that column formatted as text.`,
  );
}

function wrongType(text: string, wanted: string): never {
  throw new MappingValueError(
    'wrong-type',
    say`is not ${safe(wanted)}`,
    text,
    say`Correct the source, or map the value with map_values.`,
  );
}
