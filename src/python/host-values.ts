import type { Json } from '../json/value.js';
import { NANOS } from './duration.js';
import { str } from './printing.js';
import { Temporal } from './temporal.js';
import { Dict, Float, int, isMissing, Scalar, sequenceOf, type Value } from './values.js';

/** Converts a JavaScript value from a source or a handler to a Python value. A Date is read in UTC. */
export function fromHost(value: unknown): Value {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? value : new Float(value);
  if (typeof value === 'bigint') return int(value);
  if (value instanceof Scalar) return value;
  if (value instanceof Date)
    return Number.isNaN(value.getTime())
      ? null
      : new Temporal('datetime', BigInt(value.getTime()) * NANOS.millisecond);
  if (value instanceof Uint8Array) return Buffer.from(value).toString();
  if (Array.isArray(value)) return value.map(fromHost);
  return typeof value === 'object' ? new Dict(namedValues(value)) : String(value);
}

export function namedValues(record: object): [string, Value][] {
  return Object.entries(record).map(([name, value]) => [name, fromHost(value)]);
}

/**
 * Converts a Python value to JSON for a handler or a results file. A date, a decimal and an integer
 * too long for a number become text.
 */
export function toHost(value: Value): Json {
  if (isMissing(value)) return null;
  if (typeof value !== 'object') return typeof value === 'bigint' ? String(value) : value;
  if (value instanceof Float) return value.value;
  if (value instanceof Scalar) return value.text;
  if (value instanceof Dict)
    return Object.fromEntries(value.entries().map(([key, item]) => [str(key), toHost(item)]));
  return sequenceOf(value)?.map(toHost) ?? null;
}
