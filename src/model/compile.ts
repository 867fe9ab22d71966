import { SetupError } from '../errors.js';
import type { Json } from '../json/value.js';
import { safe, say } from '../text/message.js';
import { didYouMean } from '../text/nearest.js';
import { flagItemKey } from './core-facts.js';
import { CORE_NAMESPACE, endpointNames, idOf, type NamespaceSettings } from './endpoint-names.js';
import { SCHOOL_YEARS } from './exceptions.js';
import { itemKey } from './item-key.js';
import { doubtUncheckedFlags } from './natural-key.js';
import { type Endpoint, OpenApiDocument } from './openapi.js';
import { assignOrders, listedOrders } from './order.js';
import { isDescriptor, resourceFor } from './resource.js';
import { withSchoolYears } from './school-years.js';
import { nounOf, placesIn, referencesOf, referredSchema, ShapeReader } from './shapes.js';
import { descriptorLookup, kindsOf, targetsOf } from './targets.js';
import type { Model, ObjectShape, Reference, Resource } from './types.js';

/** What an API publishes about itself. */
export interface Metadata {
  resources: Json;
  descriptors: Json;
  dependencies: Json;
}

/** The settings that bear on the model. */
export interface ModelSettings extends NamespaceSettings {
  natural_keys: Partial<Record<string, string[]>>;
}

const NO_SETTINGS = { namespace: CORE_NAMESPACE, namespace_overrides: {}, natural_keys: {} };

export function compileModel(metadata: Metadata, settings: ModelSettings = NO_SETTINGS): Model {
  const described = readResources(metadata, settings);
  const listed = listedOrders(metadata.dependencies);
  ensureKnown(Object.keys(settings.natural_keys), described);
  const resources = withSchoolYears(described);
  flagItemKeys(resources);
  link(resources);
  for (const resource of resources) {
    resource.isBuiltIn = resource.id === SCHOOL_YEARS && !listed.has(SCHOOL_YEARS.toLowerCase());
  }
  assignOrders(resources, listed);
  resources.sort((a, b) => a.order - b.order || (a.id < b.id ? -1 : 1));
  return { resources: new Map(resources.map((resource) => [resource.id, resource])) };
}

function readResources(metadata: Metadata, settings: ModelSettings): Resource[] {
  const documents = [metadata.resources, metadata.descriptors].map((json) => {
    const document = new OpenApiDocument(json);
    return { document, endpoints: document.endpoints() };
  });
  const descriptorOf = descriptorLookup(
    documents.flatMap(({ document, endpoints }) =>
      endpoints
        .filter(isDescriptor)
        .map((endpoint) => ({ id: idOf(endpoint), schema: document.resolve(endpoint.body).name })),
    ),
  );
  const nameOf = endpointNames(
    documents.flatMap(({ endpoints }) => endpoints),
    settings,
  );
  const statedFor = (endpoint: Endpoint) =>
    Object.entries(settings.natural_keys).find(([given]) =>
      isOneOf(given, [idOf(endpoint), nameOf(endpoint)]),
    )?.[1];

  const byId = new Map<string, Resource>();
  const unchecked: Resource[] = [];
  for (const { document, endpoints } of documents) {
    const reader = new ShapeReader(document, descriptorOf);
    const roots = endpoints.map((endpoint) => ({ endpoint, shape: reader.root(endpoint.body) }));
    const isApi8Style = roots.some(({ shape }) => referencesOf(shape).some((r) => r.isFlagged));
    for (const { endpoint, shape } of roots) {
      const name = nameOf(endpoint);
      const [ownReference, stated] = [document.referenceTo(shape.name), statedFor(endpoint)];
      const resource = resourceFor({ endpoint, name, shape, isApi8Style, ownReference, stated });
      byId.set(resource.id, resource);
      if (!ownReference && !stated && !resource.isDescriptor) unchecked.push(resource);
    }
  }
  doubtUncheckedFlags([...byId.values()], unchecked);
  return [...byId.values()];
}

function isOneOf(given: string, names: string[]): boolean {
  return names.some((name) => name.toLowerCase() === given.toLowerCase());
}

/**
 * Rejects unknown endpoints in `natural_keys`, since a mistyped name would silently change nothing.
 */
function ensureKnown(endpoints: string[], resources: Resource[]): void {
  const names = resources.flatMap(({ name, id }) => [name, id]);
  const unknown = endpoints.find((given) => !isOneOf(given, names));
  if (unknown === undefined || resources.length === 0) return;
  throw new SetupError(
    say`natural_keys names ${safe(unknown)}, which is no endpoint of this API.`,
    {
      hint: safe(didYouMean(unknown, names)) ?? say`Correct it, or take it out.`,
    },
  );
}

/** Infers the keys of collection items where the documents flag none, as API 8's do not. */
function flagItemKeys(resources: Resource[]): void {
  const lists = resources
    .flatMap((resource) => placesIn(resource.shape))
    .flatMap(({ property: { name, shape } }) =>
      shape.kind === 'list' && shape.item.kind === 'object' ? { name, item: shape.item } : [],
    );
  const hasFlags = (item: ObjectShape) => [...item.properties.values()].some((p) => p.isFlagged);
  if (lists.some(({ item }) => hasFlags(item))) return;
  for (const { name, item } of lists) flagItemKey(name, item);
}

/** Fills in what each resource says about the others. */
function link(resources: Resource[]): void {
  const byId = new Map(resources.map((resource) => [resource.id, resource]));
  const known = new Map<ObjectShape, Omit<Reference, 'path'>>();

  for (const resource of resources) {
    for (const { path, property } of placesIn(resource.shape)) {
      const { shape } = property;
      if (shape.kind === 'scalar') {
        const type = byId.get(shape.descriptor ?? '');
        if (type) resource.descriptors.push({ path, resource: type });
      } else if (shape.kind === 'list' && shape.item.kind === 'object') {
        resource.collections.push({ path, key: itemKey(shape.item) });
      } else if (shape.kind === 'object' && shape.isReference) {
        const reference = known.get(shape) ?? describeReference(shape, resources);
        known.set(shape, reference);
        resource.references.push({ path, ...reference });
      }
    }
  }

  for (const { targets } of known.values()) {
    const kinds = targets.map((target) => target.resource);
    if (kinds.length < 2) continue;
    for (const kind of kinds) kind.siblings = kinds.filter((other) => other !== kind);
  }
}

function describeReference(shape: ObjectShape, resources: Resource[]): Omit<Reference, 'path'> {
  const kinds = kindsOf(shape, resources);
  const targets = targetsOf(shape, kinds);
  const isTarget = (kind: Resource) => targets.some(({ resource }) => resource === kind);
  return {
    shape,
    targets,
    noun: nounOf(referredSchema(shape)),
    lacksTarget: kinds.some((kind) => kind.keyDoubt && !isTarget(kind)),
  };
}
