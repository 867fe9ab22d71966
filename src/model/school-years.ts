import { SCHOOL_YEARS } from './exceptions.js';
import { resourceFor } from './resource.js';
import { referencesOf, referredSchema } from './shapes.js';
import type { Resource } from './types.js';

/**
 * Every API serves the school years, but some documents leave them out. API 8's describe them under
 * a name that no reference leads to, with no key and no property but the year. In both cases they
 * are described from the reference instead.
 */
export function withSchoolYears(resources: Resource[]): Resource[] {
  const reference = resources
    .flatMap((resource) => referencesOf(resource.shape))
    .find(({ shape }) => /^(edfi_)?schoolYearType$/i.test(referredSchema(shape)))?.shape;
  const given = resources.find(({ id }) => id === SCHOOL_YEARS);
  if (!reference || given?.shape.name === referredSchema(reference)) return resources;

  const others = resources.filter((resource) => resource !== given);
  const [namespace = '', name = ''] = SCHOOL_YEARS.split('/');
  const parameters = [...new Set(['schoolYear', ...(given?.parameters ?? [])])].map((each) => ({
    name: each,
    identity: each === 'schoolYear',
  }));
  const properties = new Map(reference.properties);
  for (const other of ['currentSchoolYear', 'schoolYearDescription']) {
    const shape = { kind: 'open' } as const;
    properties.set(other, { name: other, required: false, isFlagged: false, shape });
  }
  const schoolYears = resourceFor({
    endpoint: { namespace, name, parameters, body: undefined, keyCanChange: false },
    name: given?.name ?? (others.some((resource) => resource.name === name) ? SCHOOL_YEARS : name),
    shape: { kind: 'object', name: referredSchema(reference), isReference: false, properties },
    ownReference: undefined,
    isApi8Style: false,
    stated: undefined,
  });
  return [...others, schoolYears];
}
