import { asList, isObject, type Json, type JsonObject, show, stringify } from '../json/value.js';
import { fillImpliedReferences } from './implied-references.js';
import { itemKey } from './item-key.js';
import { describeKey, keyText, readFields } from './key.js';
import { readNumber } from './meaning.js';
import { rounded } from './rounding.js';
import type { ServerVersion } from './server.js';
import { tidy } from './tidy.js';
import type { ListShape, Resource, Shape } from './types.js';

/** A record stripped of all that carries no meaning. Two of these are equal when the records are. */
export function comparable(resource: Resource, record: JsonObject, version: ServerVersion): Json {
  return normalized(resource.shape, asReadBack(resource, record, version));
}

/** The record as the server would give it back. */
function asReadBack(resource: Resource, record: JsonObject, version: ServerVersion): JsonObject {
  const kept = tidy(resource.shape, record, version);
  if (version.isOds) fillImpliedReferences(resource, kept);
  return kept;
}

function normalized(shape: Shape, value: Json): Json {
  if (shape.kind === 'scalar' && shape.descriptor && typeof value === 'string')
    return value.toLowerCase();
  if (shape.kind === 'list' && Array.isArray(value)) {
    const items = value
      .map((item) => normalized(shape.item, item))
      .map((item) => ({ item, text: stringify(item) }));
    return items.sort((a, b) => (a.text < b.text ? -1 : 1)).map(({ item }) => item);
  }
  if (shape.kind !== 'object' || !isObject(value)) return value;
  const result: JsonObject = {};
  for (const name in value) {
    result[name] = normalized(
      shape.properties.get(name)?.shape ?? { kind: 'open' },
      value[name] ?? null,
    );
  }
  return result;
}

/** One field in which two records differ, with each side's value in words. */
export interface Difference {
  path: string;
  local: string;
  remote: string;
  /** What the server itself may have done to the value, which no send would undo. */
  likelyCause?: 'letter-case' | 'rounding' | undefined;
}

function likelyCause(
  shape: Shape,
  mine: Json = null,
  theirs: Json = null,
): Difference['likelyCause'] {
  if (shape.kind !== 'scalar') return undefined;
  if (shape.identity && typeof mine === 'string' && typeof theirs === 'string')
    return mine.toLowerCase() === theirs.toLowerCase() ? 'letter-case' : undefined;
  // Without the column's scale, a rounded value cannot be told from an older one.
  if (shape.type !== 'number' || shape.scale !== undefined) return undefined;
  const [exact, held] = [readNumber(mine), readNumber(theirs)];
  const places = held?.split('.')[1]?.length ?? 0;
  return exact && rounded(exact, places) === held ? 'rounding' : undefined;
}

export function differences(
  resource: Resource,
  local: JsonObject,
  remote: JsonObject,
  version: ServerVersion,
): Difference[] {
  const found: Difference[] = [];

  function compare(
    own: Shape,
    mine: Json | undefined,
    theirs: Json | undefined,
    path: string,
  ): void {
    const textOf = (value: Json = null) => stringify(normalized(own, value));
    if (textOf(mine) === textOf(theirs)) return;
    const [left = {}, right = {}] = [mine, theirs];
    if (own.kind === 'object' && isObject(left) && isObject(right)) {
      for (const { name, shape: inner } of own.properties.values())
        compare(inner, left[name], right[name], `${path}.${name}`);
    } else if (
      own.kind === 'list' &&
      [mine, theirs].every((side) => side === undefined || Array.isArray(side))
    ) {
      compareLists(own, asList(mine), asList(theirs), path);
    } else {
      found.push({
        path,
        local: show(mine),
        remote: show(theirs),
        likelyCause: likelyCause(own, mine, theirs),
      });
    }
  }

  /** Items are paired by their key, wherever they stand. */
  function compareLists(
    { item: own }: ListShape,
    mine: Json[],
    theirs: Json[],
    path: string,
  ): void {
    const fields = own.kind === 'object' ? itemKey(own) : [];
    const identify = (item: Json) => {
      const key = isObject(item) ? readFields(fields, item) : undefined;
      if (!key) return { item, name: stringify(normalized(own, item)), label: show(item) };
      return {
        item,
        name: keyText(fields, key),
        label: `an item with ${describeKey(
          fields.map(({ name }) => name),
          key,
        )}`,
      };
    };
    const unpaired = new Map(theirs.map(identify).map((other) => [other.name, other]));
    for (const [index, { item, name, label }] of mine.map(identify).entries()) {
      const other = unpaired.get(name);
      if (unpaired.delete(name)) compare(own, item, other?.item, `${path}[${index}]`);
      else found.push({ path: `${path}[${index}]`, local: label, remote: show(undefined) });
    }
    for (const { label } of unpaired.values())
      found.push({ path, local: show(undefined), remote: label });
  }

  const [mine, theirs] = [local, remote].map((record) => asReadBack(resource, record, version));
  compare(resource.shape, mine, theirs, '$');
  return found;
}
