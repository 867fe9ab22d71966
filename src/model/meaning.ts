import { isObject, type Json, type JsonObject, LongNumber, stringify } from '../json/value.js';
import { readAnyDate, readClock, readDateTime, readOdsTime } from './calendar.js';

import { propertyIgnoringCase } from './shapes.js';
import type { ObjectShape, Scalar, Shape } from './types.js';

const NUMERAL = /^\s*([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?\s*$/i;

/** One spelling for each number: no exponent, no plus sign, no spare zeros. */
export function readNumber(value: Json): string | undefined {
  if (Number.isSafeInteger(value)) return String(value);
  if (typeof value !== 'string' && typeof value !== 'number' && !(value instanceof LongNumber)) {
    return undefined;
  }
  const [, sign, whole = '', fraction = '', exponent = '0'] = NUMERAL.exec(String(value)) ?? [];
  const digits = whole + fraction;
  if (digits === '' || digits.length > 1000) return undefined;
  const point = whole.length + Number(exponent);
  const before = digits.slice(0, Math.max(point, 0)).padEnd(point, '0').replace(/^0+/, '') || '0';
  const after = ('0'.repeat(Math.max(-point, 0)) + digits.slice(Math.max(point, 0))).replace(
    /0+$/,
    '',
  );
  const size = after ? `${before}.${after}` : before;
  return sign === '-' && size !== '0' ? `-${size}` : size;
}

/** In quotes, a decimal may have commas between its digits. A whole number may not. */
export function readNumberOf({ type }: Scalar, value: Json): string | undefined {
  const mayBeGrouped = type === 'number' && typeof value === 'string';
  return readNumber(mayBeGrouped ? value.replace(/^\s*[+-]?\d[\d,]*/, withoutCommas) : value);
}

const withoutCommas = (digits: string) => digits.replaceAll(',', '');

export function readBoolean(value: Json): boolean | undefined {
  if (typeof value === 'object') return undefined;
  const text = String(value).trim().toLowerCase();
  if (text === 'true' || text === '1') return true;
  return text === 'false' || text === '0' ? false : undefined;
}

/** The ODS stores half of a surrogate pair as the replacement character. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, '\uFFFD');
}

/** The value as the server stores it, or undefined if it is not of this type. */
export function stored(scalar: Scalar, value: Json): string | undefined {
  const text = typeof value === 'string' ? value : '';
  switch (scalar.type) {
    case 'string':
      return isObject(value) || Array.isArray(value) ? undefined : String(value);
    case 'integer':
    case 'number':
      return readNumberOf(scalar, value);
    case 'boolean':
      return readBoolean(value)?.toString();
    case 'date':
      // Some servers answer a date with a time of midnight.
      return readAnyDate(text.replace(/T00:00:00Z?$/, ''));
    case 'date-time':
      return readDateTime(text);
    case 'time':
      return readClock(text) ?? readOdsTime(text);
  }
}

/** The plainest spelling of a value, fit for a query string. */
export function spelling(scalar: Scalar, value: Json): string {
  // Text is its own spelling, and so is whatever has the form YYYY-MM-DD.
  if (typeof value === 'string') {
    if (
      scalar.type === 'string' ||
      (scalar.type === 'date' && value.length === 10 && value[4] === '-' && value[7] === '-')
    )
      return value;
  }
  return stored(scalar, value) ?? (typeof value === 'string' ? value : stringify(value));
}

/** Equal for two values exactly when the server takes them for the same. */
export function meaning(scalar: Scalar, value: Json): string {
  const text = spelling(scalar, value);
  return scalar.descriptor ? text.toLowerCase() : text;
}

/** The record with each property name in the letter case of the model. Nothing else changes. */
export function recase(shape: ObjectShape, record: JsonObject): JsonObject {
  const entries = Object.entries(record).map(([name, value]) => {
    const property = shape.properties.get(name) ?? propertyIgnoringCase(shape, name);
    return property ? [property.name, recaseValue(property.shape, value)] : [name, value];
  });
  return Object.fromEntries(entries);
}

function recaseValue(shape: Shape, value: Json | undefined): Json | undefined {
  if (shape.kind === 'object' && isObject(value)) return recase(shape, value);
  if (shape.kind !== 'list' || !Array.isArray(value)) return value;
  return value.map((item) => recaseValue(shape.item, item) ?? null);
}
