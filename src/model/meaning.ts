import {
  isAbsent,
  isObject,
  type Json,
  type JsonObject,
  LongNumber,
  stringify,
} from '../json/value.js';
import { readDate, readDateTime, readDayFirstDate, readTime } from './calendar.js';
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

export function readBoolean(value: Json): boolean | undefined {
  if (typeof value === 'object') return undefined;
  const text = String(value).toLowerCase();
  if (text === 'true' || text === '1') return true;
  return text === 'false' || text === '0' ? false : undefined;
}

/** The value as the server stores it, or undefined if it is not of this type. */
function stored(scalar: Scalar, value: Json): string | undefined {
  const text = typeof value === 'string' ? value : '';
  switch (scalar.type) {
    case 'string':
      return isObject(value) || Array.isArray(value) ? undefined : String(value);
    case 'integer':
    case 'number':
      return readNumber(value);
    case 'boolean':
      return readBoolean(value)?.toString();
    case 'date':
      // Some servers answer a date with a time of midnight.
      return readDate(text.replace(/T00:00:00Z?$/, '')) ?? readDayFirstDate(text);
    case 'date-time':
      return readDateTime(text);
    case 'time':
      return readTime(text);
  }
}

/** The plainest spelling of a value, fit for a query string. */
export function spelling(scalar: Scalar, value: Json): string {
  // Text is its own spelling, and so is whatever has the form YYYY-MM-DD.
  if (typeof value === 'string') {
    if (
      scalar.type === 'string' ||
      (scalar.type === 'date' && value.length === 10 && value[4] === '-')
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

/**
 * What a server keeps of a record: the model's properties in the model's order and types, without
 * nulls, empty lists, or anything unknown or server-added.
 */
export function tidy(shape: ObjectShape, record: JsonObject): JsonObject {
  const hasStrangers = Object.keys(record).some(
    (name) => !shape.properties.has(name) && propertyIgnoringCase(shape, name),
  );
  const source = hasStrangers ? recase(shape, record) : record;
  const kept: JsonObject = {};
  for (const property of shape.properties.values()) {
    const value = tidyValue(property.shape, source[property.name]);
    if (value !== undefined) kept[property.name] = value;
  }
  return kept;
}

function tidyValue(shape: Shape, value: Json | undefined): Json | undefined {
  if (isAbsent(value)) return undefined;
  if (shape.kind === 'scalar') return tidyScalar(shape, value);
  if (shape.kind === 'object' && isObject(value)) {
    const kept = tidy(shape, value);
    return Object.keys(kept).length > 0 ? kept : undefined;
  }
  if (shape.kind === 'list' && Array.isArray(value)) {
    const items = value.map((item) => tidyValue(shape.item, item) ?? {});
    return items.length > 0 ? items : undefined;
  }
  return value;
}

function tidyScalar(scalar: Scalar, value: Json): Json | undefined {
  if (value === '' && (scalar.type !== 'string' || scalar.descriptor)) return undefined;
  const text = stored(scalar, value);
  if (text === undefined) return value;
  if (scalar.type === 'boolean') return text === 'true';
  if (scalar.type !== 'integer' && scalar.type !== 'number') return text;
  return String(Number(text)) === text ? Number(text) : new LongNumber(text);
}
