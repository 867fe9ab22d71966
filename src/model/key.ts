import { isAbsent, isObject, type Json, type JsonObject, show } from '../json/value.js';
import { meaning, recase } from './meaning.js';
import type { Field, Resource, Target } from './types.js';

/** A natural key's values as they were written, in the order of the key's fields. */
export type Key = Json[];

export function readField(field: Field, record: JsonObject): Json | undefined {
  for (const path of field.paths) {
    const value = path.read(record);
    if (!isAbsent(value)) return value;
  }
  return undefined;
}

/** Undefined unless every field holds a plain value. */
export function readFields(fields: Field[], record: JsonObject): Key | undefined {
  return asKey(fields.map((field) => readField(field, record)));
}

function asKey(values: (Json | undefined)[]): Key | undefined {
  for (const value of values) if (!isKeyValue(value)) return undefined;
  return values.length > 0 ? (values as Key) : undefined;
}

/** A record's natural key. The ODS reads property names in any letter case, so this does too. */
export function readKey(
  resource: Pick<Resource, 'shape' | 'readKeyValues'>,
  record: JsonObject,
): Key | undefined {
  return (
    asKey(resource.readKeyValues(record)) ??
    asKey(resource.readKeyValues(recase(resource.shape, record)))
  );
}

/** A record's natural key, if that can be relied on to tell it from every other record. */
export function readSureKey(resource: Resource, record: JsonObject): Key | undefined {
  return resource.keyDoubt ? undefined : readKey(resource, record);
}

/** Changes whenever the same record would get another key. Stored formats hold this text. */
export function keyDefinition({ key }: Resource): string {
  const places = ({ paths }: Field) => paths.map(({ text }) => text).sort();
  return key.map((field) => `${field.name}:${field.scalar.type}=${places(field)}`).join(' ');
}

/** The key that a reference's value names in one of its targets. */
export function referredKey(target: Target, reference: Json): Key | undefined {
  return isObject(reference) ? asKey(target.readValues(reference)) : undefined;
}

/** The key that a descriptor value, `namespace#codeValue`, names. */
export function descriptorKey(value: string): Key {
  const hash = value.indexOf('#');
  return [value.slice(hash + 1), value.slice(0, Math.max(hash, 0))];
}

/** The value by which other records name a descriptor. */
export function descriptorValue([codeValue, namespace]: Key): string {
  return `${namespace}#${codeValue}`;
}

/** Equal exactly for equal keys, whatever separators their values hold. */
export function keyText(fields: Field[], key: Key): string {
  return JSON.stringify(fields.map((field, index) => meaning(field.scalar, key[index] ?? null)));
}

/** Such as `schoolId 255901, sessionName "Fall"`. */
export function describeKey(names: readonly string[], key: Key): string {
  return names.map((name, index) => `${name} ${show(key[index])}`).join(', ');
}

/** A record's key in words, or nothing if it has none. */
export function labelOf(resource: Resource, record: JsonObject): string {
  const key = readKey(resource, record);
  return key ? describeKey(keyNames(resource), key) : '';
}

export function keyNames(resource: Resource): string[] {
  return resource.key.map((field) => field.name);
}

/**
 * The sibling resources in which no key of this resource may also exist. A key of one field may
 * have another name there.
 */
export function kindsSharingKeys(resource: Resource): Resource[] {
  const names = String(keyNames(resource));
  return resource.siblings.filter(
    (sibling) =>
      !sibling.keyDoubt && (resource.key.length === 1 || String(keyNames(sibling)) === names),
  );
}

function isKeyValue(value: Json | undefined): value is Json {
  if (typeof value === 'object') return value !== null && !Array.isArray(value) && !isObject(value);
  return typeof value === 'string' ? value.length > 0 : value !== undefined;
}

export interface Parent {
  resource: Resource;
  key: Key;
  /** The JSON path of the reference or descriptor. */
  at: string;
}

/** Every record that this one may depend on. An abstract reference gives one for each kind. */
export function parentsIn(resource: Resource, record: JsonObject): Parent[] {
  const parents: Parent[] = [];
  for (const { path, targets } of resource.references) {
    path.visit(record, (value, at) => {
      for (const target of targets) {
        const key = referredKey(target, value);
        if (key) parents.push({ resource: target.resource, key, at });
      }
    });
  }
  for (const use of resource.descriptors) {
    use.path.visit(record, (value, at) => {
      if (typeof value !== 'string') return;
      parents.push({ resource: use.resource, key: descriptorKey(value), at });
    });
  }
  return parents;
}
