import { onDemand, tupleReader } from './accessors.js';
import { COMMON_KINDS } from './exceptions.js';
import { pairNames } from './natural-key.js';
import { nounOf, referredSchema } from './shapes.js';
import type { ObjectShape, Resource, Target } from './types.js';

/** The resources that a reference may point to, found from the schema that its `$ref` names. */
export function kindsOf(reference: ObjectShape, resources: Resource[]): Resource[] {
  const schema = referredSchema(reference);
  const concrete = resources.filter((resource) => resource.shape.name === schema);
  if (concrete.length > 0) return concrete;
  const subtypes = resources.filter((kind) => inherits(kind, schema));
  return subtypes.length > 0 ? subtypes : withSameKey(reference, resources);
}

/** The kinds whose keys can be read from the reference, the commonest first. */
export function targetsOf(reference: ObjectShape, kinds: Resource[]): Target[] {
  return kinds
    .flatMap((resource) => {
      const properties = propertiesFor(resource, reference);
      if (!properties) return [];
      const readValues = onDemand(() => tupleReader(properties.map((name) => [[name]])));
      return { resource, properties, readValues };
    })
    .sort((a, b) => commonness(a) - commonness(b));
}

/**
 * An abstract type has no endpoint, but its kinds inherit its collections and other parts, whose
 * schemas keep its name: a school's `addresses` are `edFi_educationOrganizationAddress`.
 */
function inherits(resource: Resource, abstract: string): boolean {
  return [...resource.shape.properties.values()].some(({ shape }) => {
    const part = shape.kind === 'list' ? shape.item : shape;
    return (
      part.kind === 'object' &&
      !part.isReference &&
      part.name.startsWith(abstract) &&
      !part.name.startsWith(resource.shape.name)
    );
  });
}

/** An abstract type with no parts to inherit shows only in its key and the last word of its name. */
function withSameKey(reference: ObjectShape, resources: Resource[]): Resource[] {
  const schema = referredSchema(reference);
  const lastWord = /[A-Z][^A-Z]*$/.exec(schema)?.[0] ?? schema;
  const kinds = resources.filter(
    ({ shape, key }) =>
      shape.name.endsWith(lastWord) &&
      key.length === reference.properties.size &&
      key.every(({ name }) => reference.properties.has(name)),
  );
  // Documents that cover only an extension lack the core's resources, abstract or not.
  const namespace = schema.slice(0, schema.indexOf('_') + 1);
  return kinds.filter(({ shape }) => shape.name.startsWith(namespace)).length > 1 ? kinds : [];
}

/** Pairs a key with a reference's properties. A kind may rename one, as `schoolId` does. */
function propertiesFor(resource: Resource, reference: ObjectShape): string[] | undefined {
  const { key, shape, keyDoubt } = resource;
  const properties = [...reference.properties.keys()];
  const paired = pairNames(properties, key);
  const mayRename = !keyDoubt || shape.name !== referredSchema(reference);
  if (paired || !mayRename) return paired;
  const names = key.map((field) => field.name);
  const spare = properties.filter((name) => !names.includes(name));
  const [renamed = ''] = spare;
  if (names.length !== properties.length || spare.length > 1) return undefined;
  return names.map((name) => (properties.includes(name) ? name : renamed));
}

function commonness({ resource }: Target): number {
  const rank = COMMON_KINDS.indexOf(resource.id);
  return rank < 0 ? COMMON_KINDS.length : rank;
}

/**
 * Finds a property's descriptor type as the longest one that its name ends with, which looks past
 * a role: `birthSexDescriptor` is a `sexDescriptor`. A schema's own namespace wins a tie, and the
 * core never uses an extension's types.
 */
export function descriptorLookup(types: { id: string; schema: string }[]) {
  const byNoun = new Map<string, typeof types>();
  for (const type of types) {
    const noun = nounOf(type.schema).toLowerCase();
    byNoun.set(noun, [...(byNoun.get(noun) ?? []), type]);
  }
  return (property: string, schema: string): string | undefined => {
    if (!property.endsWith('Descriptor')) return undefined;
    const prefix = schema.slice(0, schema.indexOf('_') + 1);
    for (const { index } of property.matchAll(/^.|[A-Z]/g)) {
      const matches = byNoun.get(property.slice(index).toLowerCase()) ?? [];
      const match =
        matches.find((type) => type.schema.startsWith(prefix)) ??
        matches.find((type) => type.id.startsWith('ed-fi/')) ??
        (/^(edfi_)?$/i.test(prefix) ? undefined : matches[0]);
      if (match) return match.id;
    }
    return undefined;
  };
}
