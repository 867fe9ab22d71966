import { asObject, asText, isObject, type Json, type JsonObject } from '../json/value.js';

export function mapValues(object: Json | undefined, change: (value: Json) => Json): JsonObject {
  return Object.fromEntries(
    Object.entries(asObject(object)).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, change(value)]],
    ),
  );
}

export function without(object: Json | undefined, ...names: string[]): JsonObject {
  return Object.fromEntries(
    Object.entries(asObject(object)).filter(([name]) => !names.includes(name)),
  );
}

/** A copy in which every `$ref`, at any depth, has been changed. */
export function mapPointers(value: Json, change: (pointer: string) => string): Json {
  if (Array.isArray(value)) return value.map((item) => mapPointers(item, change));
  if (!isObject(value)) return value;
  const copy = mapValues(value, (member) => mapPointers(member, change));
  const pointer = asText(value.$ref);
  return pointer ? { ...copy, $ref: change(pointer) } : copy;
}
