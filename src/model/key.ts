import { isAbsent, isObject, type Json, type JsonObject, show } from '../json/value.js';
import { meaning, recase } from './meaning.js';
import type { Field, Resource, Target } from './types.js';

/** A natural key's values as they were written, in the order of the key's fields. */
export type Key = Json[];

export function readField(field: Field, record: JsonObject): Json | undefined {
  const { paths } = field;
  for (let index = 0; index < paths.length; index++) {
    const value = paths[index]?.read(record);
    if (!isAbsent(value)) return value;
  }
  return undefined;
}

/** Undefined unless every field holds a plain value. */
export function readFields(fields: Field[], record: JsonObject): Key | undefined {
  const values: Key = new Array(fields.length);
  for (let part = 0; part < fields.length; part++) {
    const value = readField(fields[part] as Field, record);
    if (!isKeyValue(value)) return undefined;
    values[part] = value;
  }
  return values.length > 0 ? values : undefined;
}

/** A record's natural key. The ODS reads property names in any letter case, so this does too. */
export function readKey(resource: Resource, record: JsonObject): Key | undefined {
  return (
    readFields(resource.key, record) ?? readFields(resource.key, recase(resource.shape, record))
  );
}

/** The key that a reference's value names in one of its targets. */
export function referredKey(target: Target, reference: Json): Key | undefined {
  if (!isObject(reference)) return undefined;
  const { properties } = target;
  const values: Key = new Array(properties.length);
  for (let part = 0; part < properties.length; part++) {
    const value = reference[properties[part] as string];
    if (!isKeyValue(value)) return undefined;
    values[part] = value;
  }
  return values;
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
