import { capitalize } from '../text/words.js';
import { UNIFIED_COLLECTIONS } from './exceptions.js';
import { Path } from './path.js';
import { nounOf, referencesOf, referredSchema, scalarsOf } from './shapes.js';
import type { Field, ObjectShape, Scalar } from './types.js';

/**
 * Finds where in a record each query parameter lives.
 *
 * The API flattens references into parameters and puts a role before the names that would clash:
 * `programEducationOrganizationId` is `programReference.educationOrganizationId`. Places that end
 * up under one name are one column in the database, so they are unified.
 */
export function fieldsOf(shape: ObjectShape, parameters: string[]): Field[] {
  const fields = new Map<string, Field>();
  const add = (name: string, path: Path, scalar: Scalar) => {
    const field = fields.get(name) ?? { name, paths: [], scalar };
    field.paths.push(path);
    fields.set(name, field);
  };
  for (const { name, scalar } of scalarsOf(shape)) add(name, Path.root.to(name), scalar);

  // Required references come first, so that a field's first path is one that is always there.
  const references = referencesOf(shape).sort((a, b) => Number(b.required) - Number(a.required));
  const plainNames = new Set(
    references.flatMap((reference) =>
      hasRole(reference.name, reference.shape) ? [] : [...reference.shape.properties.keys()],
    ),
  );
  for (const reference of references) {
    for (const { name, scalar } of scalarsOf(reference.shape)) {
      const parameter = namesFor(reference.name, name).find(
        (candidate) =>
          parameters.includes(candidate) &&
          (candidate === name || !(shape.properties.has(candidate) || plainNames.has(candidate))),
      );
      if (parameter) add(parameter, Path.root.to(reference.name).to(name), scalar);
    }
  }
  return [...fields.values()];
}

/** The fields that stand in more than one place, counting the known ones inside collections. */
export function unifiedFields(
  id: string,
  shape: ObjectShape,
  fields: Field[],
  key: Field[],
): Field[] {
  const unified = fields.map((field) => ({ ...field, paths: [...field.paths] }));
  // Items share what the record's key takes from references, never the record's own code.
  const shared = key.map(({ name }) => name).filter((name) => !shape.properties.has(name));
  const keyField = (name: string) =>
    unified.find((field) => field.name === name && shared.includes(name));

  for (const collection of UNIFIED_COLLECTIONS[id] ?? []) {
    const list = shape.properties.get(collection)?.shape;
    if (list?.kind !== 'list' || list.item.kind !== 'object') continue;
    for (const reference of referencesOf(list.item)) {
      const path = Path.root.to(collection).each().to(reference.name);
      for (const name of reference.shape.properties.keys()) {
        namesFor(reference.name, name).map(keyField).find(Boolean)?.paths.push(path.to(name));
      }
    }
  }
  return unified.filter((field) => field.paths.length > 1);
}

/** What tells a collection's items apart: flagged values and required references. */
export function itemKey(item: ObjectShape): Field[] {
  const own = scalarsOf(item)
    .filter(({ scalar }) => scalar.identity)
    .map(({ name, scalar }) => ({ name, scalar, paths: [Path.root.to(name)] }));
  const referred = referencesOf(item)
    .filter((reference) => reference.required)
    .flatMap((reference) =>
      scalarsOf(reference.shape).map(({ name, scalar }) => ({
        name,
        scalar,
        paths: [Path.root.to(reference.name).to(name)],
      })),
    );
  return [...own, ...referred];
}

function hasRole(property: string, reference: ObjectShape): boolean {
  return property !== `${nounOf(referredSchema(reference))}Reference`;
}

/** The names that a reference's field may go by, most specific first and its own name last. */
function namesFor(reference: string, field: string): string[] {
  const role = wordsOf(reference.replace(/Reference$/, ''));
  const names: string[] = [];
  for (let length = role.length; length > 0; length--) {
    names.push(...joinings(role.slice(0, length), wordsOf(field)));
  }
  return [...names.filter((name) => name !== field), field];
}

/** Repeated words merge: `chartOfAccount` and `accountIdentifier` give `chartOfAccountIdentifier`. */
function joinings(role: string[], field: string[]): string[] {
  const names = [role.join('') + capitalize(field.join(''))];
  for (let shared = 1; shared <= Math.min(role.length, field.length); shared++) {
    const ending = role.slice(-shared).join('').toLowerCase();
    if (ending === field.slice(0, shared).join('').toLowerCase()) {
      names.push(role.join('') + field.slice(shared).join(''));
    }
  }
  return names;
}

function wordsOf(name: string): string[] {
  return name.split(/(?=[A-Z])/);
}
