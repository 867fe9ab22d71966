import {
  asNumber,
  isAbsent,
  isObject,
  type Json,
  type JsonObject,
  LongNumber,
} from '../json/value.js';
import { defaultFor, isDroppedReference } from './defaults.js';
import { recase, stored, wellFormed } from './meaning.js';
import { rounded } from './rounding.js';
import type { ServerVersion } from './server.js';
import { propertyIgnoringCase } from './shapes.js';
import type { ObjectShape, Scalar, Shape } from './types.js';

/** What API 8 trims in a descriptor's own record. */
export const TRIMMED_BY_API_8 = ['codeValue', 'shortDescription'];

/**
 * What a server keeps of a record: the model's properties in the model's order and types, with
 * decimals at their column's scale, and without nulls, empty lists, or anything unknown or server-added.
 */
export function tidy(shape: ObjectShape, record: JsonObject, version: ServerVersion): JsonObject {
  return tidyObject(shape, version.isOds ? record : prunedByApi8(shape, record), version);
}

/**
 * Whether a list holds nothing but empty objects. API 8 drops such a list at the top level of a
 * record.
 */
export function hasOnlyEmptyItems(list: Json | undefined): boolean {
  return (
    Array.isArray(list) &&
    list.length > 0 &&
    list.every((item) => isObject(item) && Object.keys(item).length === 0)
  );
}

function prunedByApi8(shape: ObjectShape, record: JsonObject): JsonObject {
  let pruned = record;
  for (const name in record) {
    if (hasOnlyEmptyItems(record[name])) pruned = { ...pruned, [name]: undefined };
  }
  for (const name of shape.properties.has('codeValue') ? TRIMMED_BY_API_8 : []) {
    const text = record[name];
    if (typeof text === 'string') pruned = { ...pruned, [name]: text.trim() };
  }
  return pruned;
}

function tidyObject(shape: ObjectShape, object: JsonObject, version: ServerVersion): JsonObject {
  // To API 8, a name in another letter case is an unknown one.
  const readsOtherCase =
    version.isOds &&
    Object.keys(object).some(
      (name) => !shape.properties.has(name) && propertyIgnoringCase(shape, name),
    );
  const source = readsOtherCase ? recase(shape, object) : object;
  const kept: JsonObject = {};
  for (const property of shape.properties.values()) {
    const value =
      tidyValue(property.shape, source[property.name], version) ?? defaultFor(property, version);
    if (value !== undefined) kept[property.name] = value;
  }
  return kept;
}

function tidyValue(
  shape: Shape,
  value: Json | undefined,
  version: ServerVersion,
): Json | undefined {
  if (isAbsent(value)) return undefined;
  if (shape.kind === 'scalar') return tidyScalar(shape, value, version);
  if (shape.kind === 'object' && isObject(value)) {
    const kept = tidyObject(shape, value, version);
    const isDropped = Object.keys(kept).length === 0 || isDroppedReference(shape, kept, version);
    return isDropped ? undefined : kept;
  }
  if (shape.kind === 'list' && Array.isArray(value)) {
    const items = value.map((item) => tidyValue(shape.item, item, version) ?? {});
    return items.length > 0 ? items : undefined;
  }
  return value;
}

function tidyScalar(scalar: Scalar, value: Json, version: ServerVersion): Json | undefined {
  if (value === '' && (scalar.type !== 'string' || scalar.descriptor)) return undefined;
  const text = stored(scalar, value);
  // A server that takes another number than 0 and 1 for a boolean takes it for true.
  if (text === undefined && scalar.type === 'boolean' && asNumber(value) !== undefined)
    return asNumber(value) !== 0;
  if (text === undefined) return value;
  if (scalar.type === 'string') return wellFormed(text);
  if (scalar.type === 'date-time') return withKeptFraction(text, version);
  if (scalar.type === 'boolean') return text === 'true';
  if (scalar.type !== 'integer' && scalar.type !== 'number') return text;
  const kept = scalar.scale === undefined ? text : rounded(text, scalar.scale);
  return String(Number(kept)) === kept ? Number(kept) : new LongNumber(kept);
}

/** API 8 drops fractions of a second, and PostgreSQL keeps six digits of them. */
function withKeptFraction(instant: string, version: ServerVersion): string {
  return instant.replace(/\.(\d+)Z$/, (_, fraction: string) => {
    const kept = fraction.slice(0, version.isOds ? 6 : 0).replace(/0+$/, '');
    return kept ? `.${kept}Z` : 'Z';
  });
}
