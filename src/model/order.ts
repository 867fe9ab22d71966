import { asList, asNumber, asObject, asText, type Json } from '../json/value.js';
import { PERSON_LINKS } from './exceptions.js';
import type { Resource } from './types.js';

/** The order at which the API says that each resource can be created. */
export function listedOrders(dependencies: Json): Map<string, number> {
  const orders = new Map<string, number>();
  for (const entry of asList(dependencies).map(asObject)) {
    const id = asText(entry.resource)?.replace(/^\//, '').toLowerCase();
    const order = asNumber(entry.order);
    // People are listed a second time, for updates. They load at the earlier place.
    if (id && order !== undefined) orders.set(id, Math.min(order, orders.get(id) ?? order));
  }
  return orders;
}

/** Gives each resource its listed order, and an unlisted one a place after what it refers to. */
export function assignOrders(resources: Resource[], listed: Map<string, number>): void {
  const settled = new Set<Resource>();
  const visiting = new Set<Resource>();

  const settle = (resource: Resource): number => {
    if (settled.has(resource)) return resource.order;
    visiting.add(resource);
    resource.order = listed.get(resource.id.toLowerCase()) ?? derive(resource);
    visiting.delete(resource);
    settled.add(resource);
    return resource.order;
  };

  const derive = (resource: Resource): number => {
    if (resource.isBuiltIn) return 0;
    if (resource.isDescriptor) return 1;
    const referred = parentsOf(resource, 'all');
    // Data about a person is refused until their association is in.
    const links = referred
      .map(({ id }) => PERSON_LINKS[id] ?? [])
      .filter((ids) => !ids.includes(resource.id))
      .flat();
    const wanted = [...referred, ...resources.filter(({ id }) => links.includes(id))];
    // A cycle is broken at an optional reference, never at a required one.
    const parents = wanted.filter((parent) => !needsAny(parent, visiting));
    return 1 + Math.max(1, ...parents.map(settle));
  };

  for (const resource of resources) settle(resource);
}

function needsAny(resource: Resource, others: Set<Resource>): boolean {
  const needed = new Set([resource]);
  for (const next of needed) {
    if (others.has(next)) return true;
    for (const parent of parentsOf(next, 'required')) needed.add(parent);
  }
  return false;
}

/** The resources that this one refers to, descriptors aside. */
export function parentsOf(resource: Resource, which: 'all' | 'required'): Resource[] {
  return resource.references
    .filter(({ path }) => which === 'all' || resource.shape.properties.get(path.text)?.required)
    .flatMap((reference) => reference.targets.map((target) => target.resource));
}

/** Every resource that a record of these may depend on, descriptors included. */
export function dependenciesOf(resources: Resource[]): Set<Resource> {
  return new Set(
    resources.flatMap((resource) => [
      ...parentsOf(resource, 'all'),
      ...resource.descriptors.map((use) => use.resource),
    ]),
  );
}
