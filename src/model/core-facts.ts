import facts from './core-facts.json' with { type: 'json' };
import { placesIn } from './shapes.js';
import type { Field, ObjectShape } from './types.js';

// What the Data Standard defines and an API's documents leave out. scripts/write-core-facts.js
// derives core-facts.json from the databases of several versions, and keeps only what is safe in
// all.

type ByEndpoint<T> = Partial<Record<string, Partial<Record<string, T>>>>;

/** Digits in all and after the point, by path. */
const DECIMALS: ByEndpoint<number[]> = facts.decimals;
/** For a path inside a collection, the key field that it must equal. */
const UNIFIED: ByEndpoint<string> = facts.unified;
/**
 * The required properties that are no part of a collection item's key, by `itemName`. Where they
 * differ between collections, the collection's name is put before that.
 */
const NOT_IN_ITEM_KEY: Partial<Record<string, string[]>> = facts.notInItemKey;

/** Gives each decimal the precision of its column, as far as the documents state none. */
export function addDecimalPrecision(id: string, shape: ObjectShape): void {
  const known = DECIMALS[id.toLowerCase()];
  if (!known) return;
  for (const { path, property } of placesIn(shape)) {
    const [digits, scale] = known[path.text] ?? [];
    const scalar = property.shape;
    if (!digits || scale === undefined || scalar.kind !== 'scalar') continue;
    if (scalar.type !== 'number' || scalar.scale !== undefined) continue;
    const largest = Number(`${'9'.repeat(digits - scale)}.${'9'.repeat(scale)}`);
    // A stated bound beyond the column's shows that this API has a wider one.
    if (Math.max(scalar.maximum ?? 0, -(scalar.minimum ?? 0)) > largest) continue;
    scalar.scale = scale;
    scalar.maximum ??= largest;
    scalar.minimum ??= -largest;
  }
}

/** The fields that stand in more than one place, counting those inside collections. */
export function unifiedFields(id: string, shape: ObjectShape, fields: Field[]): Field[] {
  const known = UNIFIED[id.toLowerCase()];
  const places = known ? placesIn(shape) : [];
  return fields
    .map((field) => {
      const inside = places.filter(({ path }) => known?.[path.text] === field.name);
      return { ...field, paths: [...field.paths, ...inside.map(({ path }) => path)] };
    })
    .filter((field) => field.paths.length > 1);
}

/**
 * Flags the key of a collection's item, for documents that flag none. A key's parts are always
 * required, so items that agree in all that is required are certainly duplicates.
 */
export function flagItemKey(collection: string, item: ObjectShape): void {
  const required = requiredValuesOf(item);
  const name = itemName(item);
  const others = NOT_IN_ITEM_KEY[`${collection}/${name}`] ?? NOT_IN_ITEM_KEY[name] ?? [];
  for (const property of item.properties.values()) {
    if (!required.includes(property.name) || others.includes(property.name)) continue;
    property.isFlagged = true;
    // Only a part that is known to be in the key is held to a key's rules on spaces.
    const isKnown = required.length === 1 || others.length > 0;
    if (property.shape.kind === 'scalar') property.shape.identity ||= isKnown;
  }
}

/**
 * Identifies an item by its namespace and required values, because the ODS and API 8 name its
 * schema differently.
 */
export function itemName(item: ObjectShape): string {
  const [namespace = ''] = item.name.toLowerCase().split('_');
  return `${namespace}:${requiredValuesOf(item)}`;
}

/** The names of an item's required values and references, sorted. */
export function requiredValuesOf(item: ObjectShape): string[] {
  return [...item.properties.values()]
    .filter(({ required }) => required)
    .filter(
      ({ shape }) => shape.kind === 'scalar' || (shape.kind === 'object' && shape.isReference),
    )
    .map(({ name }) => name)
    .sort();
}
