import { onDemand, tupleReader } from './accessors.js';
import { COMMON_KINDS } from './exceptions.js';
import { nounOf, referredSchema } from './shapes.js';
import type { ObjectShape, Resource, Target } from './types.js';

/** The resources that a reference may point to, found from the schema that its `$ref` names. */
export function targetsOf(reference: ObjectShape, resources: Resource[]): Target[] {
  const schema = referredSchema(reference);
  const concrete = resources.filter((resource) => resource.shape.name === schema);
  const kinds = concrete.length > 0 ? concrete : resources.filter((kind) => inherits(kind, schema));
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
 * An abstract type has no endpoint, but its kinds inherit its collections, whose schemas keep its
 * name: a school's `addresses` are `edFi_educationOrganizationAddress`.
 */
function inherits(resource: Resource, abstract: string): boolean {
  return [...resource.shape.properties.values()].some(
    ({ shape }) =>
      shape.kind === 'list' &&
      shape.item.kind === 'object' &&
      shape.item.name.startsWith(abstract) &&
      !shape.item.name.startsWith(resource.shape.name),
  );
}

/** Pairs a key with a reference's properties. A kind may rename one, as `schoolId` does. */
function propertiesFor(resource: Resource, reference: ObjectShape): string[] | undefined {
  const names = resource.key.map((field) => field.name);
  const spare = [...reference.properties.keys()].filter((name) => !names.includes(name));
  const [renamed = ''] = spare;
  if (names.length !== reference.properties.size || spare.length > 1) return undefined;
  return names.map((name) => (reference.properties.has(name) ? name : renamed));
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
