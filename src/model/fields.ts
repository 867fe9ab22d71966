import { capitalize } from '../text/words.js';
import { Path } from './path.js';
import { nounOf, referencesOf, referredSchema, scalarsOf } from './shapes.js';
import type { Field, ObjectShape, Scalar } from './types.js';

/** One value inside one of a record's references, and the query parameter that it goes by. */
interface ReferenceValue {
  reference: string;
  /** Whether the reference is named for a role, as `nextYearSchoolReference` is. */
  hasRole: boolean;
  property: string;
  scalar: Scalar;
  name: string | undefined;
}

/**
 * Finds where in a record each query parameter lives.
 *
 * The API flattens references into parameters and puts a role before the names that would clash:
 * `programEducationOrganizationId` is `programReference.educationOrganizationId`. Places that end
 * up under one name are one column in the database, so they are unified.
 *
 * `otherNames` are tried for the values that no parameter fits.
 */
export function fieldsOf(shape: ObjectShape, parameters: string[], otherNames: string[]): Field[] {
  const values = referenceValues(shape);
  nameByRole(values, shape, parameters);
  for (const parameter of parameters) {
    const isPlaced = shape.properties.has(parameter) || values.some(isNamed(parameter));
    if (!isPlaced) giveToBestFit(parameter, values, shape);
  }
  nameByRole(values, shape, otherNames);

  const fields = new Map<string, Field>();
  const add = (name: string, path: Path, scalar: Scalar) => {
    const field = fields.get(name) ?? { name, paths: [], scalar };
    field.paths.push(path);
    fields.set(name, field);
  };
  for (const { name, scalar } of scalarsOf(shape)) add(name, Path.root.to(name), scalar);
  for (const { name, reference, property, scalar } of values) {
    if (name) add(name, Path.root.to(reference).to(property), scalar);
  }
  return [...fields.values()];
}

/** Required references come first, so that a field's first path is one that is always there. */
function referenceValues(shape: ObjectShape): ReferenceValue[] {
  return referencesOf(shape)
    .sort((a, b) => Number(b.required) - Number(a.required))
    .flatMap((reference) =>
      scalarsOf(reference.shape).map(({ name, scalar }) => ({
        reference: reference.name,
        hasRole: reference.name !== `${nounOf(referredSchema(reference.shape))}Reference`,
        property: name,
        scalar,
        name: undefined,
      })),
    );
}

const isNamed = (name: string) => (value: ReferenceValue) => value.name === name;

/** Gives each unnamed value the most specific name that is not plainly another value's. */
function nameByRole(values: ReferenceValue[], shape: ObjectShape, names: string[]): void {
  const isTaken = (name: string) =>
    shape.properties.has(name) || values.some((each) => !each.hasRole && each.property === name);
  for (const value of values) {
    value.name ??= namesFor(value.reference, value.property).find(
      (name) => names.includes(name) && (name === value.property || !isTaken(name)),
    );
  }
}

/**
 * Every parameter stands for some value. One that is left over shows that two values were wrongly
 * given one name, or that its role is spelt in a way that the reference's name does not show.
 * If two values fit it equally well, it stays unplaced.
 */
function giveToBestFit(parameter: string, values: ReferenceValue[], shape: ObjectShape): void {
  const canMove = ({ name }: ReferenceValue) =>
    !name || shape.properties.has(name) || values.filter(isNamed(name)).length > 1;
  const [best, second] = values
    .filter((value) => canMove(value) && endsInWords(parameter, value.property))
    .map((value) => ({ value, fit: fitOf(parameter, value, values) }))
    .sort((a, b) => b.fit - a.fit);
  if (best && best.fit !== second?.fit) best.value.name = parameter;
}

/** Counts the signs that a parameter is this value's. */
function fitOf(parameter: string, value: ReferenceValue, values: ReferenceValue[]): number {
  const role = roleIn(parameter, value.property);
  const inReference = (word: string) => value.reference.toLowerCase().includes(word.toLowerCase());
  const siblings = values.filter((each) => each !== value && each.reference === value.reference);
  return [
    value.name === undefined,
    role === '' ? !value.hasRole : wordsOf(role).every(inReference),
    siblings.some(({ name, property }) => name && roleIn(name, property) === role),
  ].filter(Boolean).length;
}

function roleIn(name: string, property: string): string {
  return name.slice(0, name.length - property.length);
}

/** Whether a name is a property's own, or that with a role before it. */
export function endsInWords(name: string, property: string): boolean {
  return name === property || name.endsWith(capitalize(property));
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
    const summary = role.slice(-shared).join('').toLowerCase();
    if (summary === field.slice(0, shared).join('').toLowerCase()) {
      names.push(role.join('') + field.slice(shared).join(''));
    }
  }
  return names;
}

function wordsOf(name: string): string[] {
  return name.split(/(?=[A-Z])/);
}
