import { isAbsent, isObject, type Json, type JsonObject } from '../json/value.js';
import { capitalize } from '../text/words.js';
import { itemKey } from './item-key.js';
import { Path } from './path.js';
import { nounOf, referencesOf, referredSchema, scalarsOf } from './shapes.js';
import type { ObjectShape, Resource } from './types.js';

// An ODS stores a reference as columns, which other references may share. It shows every reference
// whose columns all have values, whether or not that one was sent.

/** A place that holds a column's value, in the object `depth` levels below the record. */
interface Source {
  column: string;
  depth: number;
  path: Path;
}

/** What can be filled in one object of a record, and in the objects inside it. */
interface Plan {
  references: { name: string; properties: { name: string; sources: Source[] }[] }[];
  inner: { name: string; plan: Plan }[];
}

const plans = new WeakMap<Resource, Plan>();

/** Adds to a tidy record each optional reference that its other values spell out in full. */
export function fillImpliedReferences(resource: Resource, record: JsonObject): void {
  const plan = plans.get(resource) ?? planOfRecord(resource);
  plans.set(resource, plan);
  fill(plan, record, []);
}

function fill(plan: Plan, value: Json | undefined, outer: JsonObject[]): void {
  if (Array.isArray(value)) for (const item of value) fill(plan, item, outer);
  if (!isObject(value)) return;
  const objects = [...outer, value];
  const read = (sources: Source[]) =>
    sources.map(({ depth, path }) => path.read(objects[depth] ?? {})).find((v) => !isAbsent(v));
  for (const { name, properties } of plan.references) {
    if (!isAbsent(value[name])) continue;
    const entries = properties.map(({ name, sources }) => [name, read(sources)] as const);
    if (entries.every(([, found]) => found !== undefined))
      value[name] = Object.fromEntries(entries);
  }
  for (const inner of plan.inner) fill(inner.plan, value[inner.name], objects);
}

/** At the top, the query parameters tell which places are one column. */
function planOfRecord(resource: Resource): Plan {
  const sourcesOf = (fields: Resource['key']) =>
    fields.flatMap(({ name, paths }) =>
      paths.filter((path) => !path.repeats).map((path) => ({ column: name, depth: 0, path })),
    );
  return {
    references: fillable(resource.shape, sourcesOf(resource.unified), []),
    inner: innerPlans(resource, resource.shape, Path.root, 1, sourcesOf(resource.key)),
  };
}

/** A collection, an inner object or an extension is a table that has the keys of those around it. */
function innerPlans(
  resource: Resource,
  outer: ObjectShape,
  outerPath: Path,
  depth: number,
  inherited: Source[],
): Plan['inner'] {
  return [...outer.properties.values()].flatMap(({ name, shape: own }) => {
    const shape = own.kind === 'list' ? own.item : own;
    if (shape.kind !== 'object' || shape.isReference) return [];
    const at = own.kind === 'list' ? outerPath.to(name).each() : outerPath.to(name);
    const sources = columnsOf(resource, shape, at).map((each) => ({ ...each, depth }));
    const keyPlaces = itemKey(shape).flatMap(({ paths }) => paths.map(({ text }) => text));
    const key = own.kind === 'list' ? sources.filter((s) => keyPlaces.includes(s.path.text)) : [];
    const plan = {
      references: fillable(shape, sources, inherited),
      inner: innerPlans(resource, shape, at, depth + 1, [...inherited, ...key]),
    };
    return plan.references.length + plan.inner.length > 0 ? { name, plan } : [];
  });
}

/**
 * The columns of an inner object, which no query parameter names. A column has its property's name,
 * after the reference's role if any.
 */
function columnsOf(resource: Resource, shape: ObjectShape, at: Path): Omit<Source, 'depth'>[] {
  const own = scalarsOf(shape).map(({ name }) => ({ column: name, path: Path.root.to(name) }));
  const referred = referencesOf(shape).flatMap((reference) => {
    const plain = `${nounOf(referredSchema(reference.shape))}Reference`;
    const role = reference.name === plain ? '' : reference.name.replace(capitalize(plain), '');
    return scalarsOf(reference.shape).map(({ name }) => {
      const place = at.to(reference.name).to(name).text;
      const known = resource.unified.find(({ paths }) => paths.some(({ text }) => text === place));
      const column = known?.name ?? (role ? role + capitalize(name) : name);
      return { column, path: Path.root.to(reference.name).to(name) };
    });
  });
  return [...own, ...referred];
}

/** The optional references of which every column also stands somewhere else. */
function fillable(shape: ObjectShape, own: Source[], inherited: Source[]): Plan['references'] {
  return referencesOf(shape).flatMap((reference) => {
    const properties = [...reference.shape.properties.keys()].map((name) => {
      const itself = own.find(({ path }) => path.text === `${reference.name}.${name}`);
      const isShared = (other: Source) => other !== itself && other.column === itself?.column;
      return { name, sources: [...own, ...inherited].filter(isShared) };
    });
    const isImplied = properties.length > 0 && properties.every((p) => p.sources.length > 0);
    return isImplied && !reference.required ? { name: reference.name, properties } : [];
  });
}
