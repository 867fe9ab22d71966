import { isObject, type Json, type JsonObject } from '../json/value.js';
import { propertyIgnoringCase } from '../model/shapes.js';
import type { ObjectShape, Shape } from '../model/types.js';

/** Gives a changed copy, or the same value if there is nothing to change. */
type Rewrite<T> = (value: T) => T;
export type ExtensionMatcher = Rewrite<JsonObject>;

/**
 * Spells the keys of each `_ext` as the documents do. The ODS reads them in any letter case, so
 * neither `mn` nor `MN` is a fault. Undefined for a shape without extensions, which costs nothing.
 */
export function extensionMatcher(shape: ObjectShape): ExtensionMatcher | undefined {
  const routes = [...shape.properties.values()].flatMap(({ name, shape: inner }) => {
    const rewrite = name === '_ext' && inner.kind === 'object' ? keyMatcher(inner) : within(inner);
    return rewrite ? { name, rewrite } : [];
  });
  if (routes.length === 0) return undefined;
  return (object) => {
    let result = object;
    for (const { name, rewrite } of routes) {
      const value = object[name];
      const matched = value && rewrite(value);
      if (matched !== value) result = { ...result, [name]: matched };
    }
    return result;
  };
}

function within(shape: Shape): Rewrite<Json> | undefined {
  if (shape.kind === 'object') {
    const match = extensionMatcher(shape);
    return match && ((value) => (isObject(value) ? match(value) : value));
  }
  const matchItem = shape.kind === 'list' ? within(shape.item) : undefined;
  if (!matchItem) return undefined;
  return (list) =>
    Array.isArray(list) && list.some((item) => matchItem(item) !== item)
      ? list.map(matchItem)
      : list;
}

function keyMatcher(extensions: ObjectShape): Rewrite<Json> {
  const properName = (key: string) => propertyIgnoringCase(extensions, key)?.name ?? key;
  return (value) => {
    if (!isObject(value) || Object.keys(value).every((key) => extensions.properties.has(key)))
      return value;
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [properName(key), each]));
  };
}
