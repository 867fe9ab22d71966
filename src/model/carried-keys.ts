import type { Reference, Resource } from './types.js';

/** The resources whose keys appear in this resource's records, through any chain of references. */
export function carriedResources(resource: Resource): Resource[] {
  const found = new Set(targetsIn(resource.references));
  // A set's loop also reaches what is added during it.
  for (const each of found) {
    const inKey = each.references.filter((reference) => mayBeInKey(each, reference));
    for (const target of targetsIn(inKey)) found.add(target);
  }
  return [...found];
}

function targetsIn(references: Reference[]): Resource[] {
  return references.flatMap(({ targets }) => targets.map(({ resource }) => resource));
}

function mayBeInKey({ key, keyDoubt }: Resource, { path }: Reference): boolean {
  if (keyDoubt) return path.steps.length === 1;
  return key.some(({ paths }) => paths.some(({ text }) => text.startsWith(`${path.text}.`)));
}
