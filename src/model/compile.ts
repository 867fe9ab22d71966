import type { Json } from '../json/value.js';
import { onDemand, tupleReader } from './accessors.js';
import { DESCRIPTOR_KEY, PERSON_LINKS, SCHOOL_YEARS } from './exceptions.js';
import { fieldsOf, itemKey, unifiedFields } from './fields.js';
import { type Endpoint, OpenApiDocument } from './openapi.js';
import { assignOrders, listedOrders } from './order.js';
import { nounOf, placesIn, referencesOf, referredSchema, ShapeReader } from './shapes.js';
import { descriptorLookup, targetsOf } from './targets.js';
import type { Field, Model, ObjectShape, Resource, Target } from './types.js';

/** What an API publishes about itself. */
export interface Metadata {
  resources: Json;
  descriptors: Json;
  dependencies: Json;
}

export function compileModel(metadata: Metadata): Model {
  const resources = readResources(metadata);
  const listed = listedOrders(metadata.dependencies);
  addSchoolYears(resources);
  link(resources);
  for (const resource of resources) {
    resource.isBuiltIn = resource.id === SCHOOL_YEARS && !listed.has(SCHOOL_YEARS.toLowerCase());
  }
  assignOrders(resources, listed);
  resources.sort((a, b) => a.order - b.order || (a.id < b.id ? -1 : 1));
  return { resources: new Map(resources.map((resource) => [resource.id, resource])) };
}

function readResources(metadata: Metadata): Resource[] {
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
  const byId = new Map<string, Resource>();
  for (const { document, endpoints } of documents) {
    const shapes = new ShapeReader(document, descriptorOf);
    for (const endpoint of endpoints) {
      byId.set(idOf(endpoint), resourceFor(endpoint, shapes.root(endpoint.body)));
    }
  }
  return [...byId.values()];
}

const idOf = (endpoint: Endpoint) => `${endpoint.namespace}/${endpoint.name}`;
const isDescriptor = (endpoint: Endpoint) => endpoint.name.endsWith('Descriptors');

function resourceFor(endpoint: Endpoint, shape: ObjectShape): Resource {
  const id = idOf(endpoint);
  const parameters = endpoint.parameters.map((parameter) => parameter.name);
  const fields = fieldsOf(shape, parameters);
  const key = keyOf(endpoint, fields);
  for (const field of key) field.scalar.identity = true;
  return {
    id,
    namespace: endpoint.namespace,
    name: endpoint.name,
    shape,
    isDescriptor: isDescriptor(endpoint),
    isPerson: id in PERSON_LINKS,
    isBuiltIn: false,
    keyCanChange: endpoint.keyCanChange,
    order: 0,
    key,
    readKeyValues: onDemand(() =>
      tupleReader(key.map(({ paths }) => paths.map(({ steps }) => steps))),
    ),
    parameters,
    filters: fields.filter((field) => parameters.includes(field.name) || key.includes(field)),
    references: [],
    descriptors: [],
    unified: unifiedFields(id, shape, fields, key),
    collections: [],
    siblings: [],
  };
}

/** Empty when a part of the key cannot be placed: half a key would match the wrong records. */
function keyOf(endpoint: Endpoint, fields: Field[]): Field[] {
  const flagged = endpoint.parameters.filter((parameter) => parameter.identity);
  const flaggedInBody = fields.filter(
    ({ scalar, paths }) => scalar.identity && paths[0]?.steps.length === 1,
  );
  const names = isDescriptor(endpoint)
    ? DESCRIPTOR_KEY
    : [...new Set([...flagged, ...flaggedInBody].map(({ name }) => name))];
  const key = names.toSorted().flatMap((name) => fields.find((field) => field.name === name) ?? []);
  const isWhole = key.length === names.length && (flagged.length > 0 || !hasReferences(fields));
  return isWhole ? key : [];
}

const hasReferences = (fields: Field[]) => fields.some(({ paths }) => paths[0]?.steps.length !== 1);

/** Some documents leave the school years out, though every API serves them. */
function addSchoolYears(resources: Resource[]): void {
  if (resources.some((resource) => resource.id === SCHOOL_YEARS)) return;
  const reference = resources
    .flatMap((resource) => referencesOf(resource.shape))
    .find(({ shape }) => nounOf(referredSchema(shape)) === 'schoolYearType')?.shape;
  if (!reference) return;
  const [namespace = '', name = ''] = SCHOOL_YEARS.split('/');
  const parameters = [{ name: 'schoolYear', identity: true }];
  const properties = new Map(reference.properties);
  for (const other of ['currentSchoolYear', 'schoolYearDescription']) {
    properties.set(other, { name: other, required: false, shape: { kind: 'open' } });
  }
  resources.push(
    resourceFor(
      { namespace, name, parameters, body: undefined, keyCanChange: false },
      { kind: 'object', name: referredSchema(reference), isReference: false, properties },
    ),
  );
}

/** Fills in what each resource says about the others. */
function link(resources: Resource[]): void {
  const byId = new Map(resources.map((resource) => [resource.id, resource]));
  const targetsByShape = new Map<ObjectShape, Target[]>();

  for (const resource of resources) {
    for (const { path, property } of placesIn(resource.shape)) {
      const { shape } = property;
      if (shape.kind === 'scalar') {
        const type = byId.get(shape.descriptor ?? '');
        if (type) resource.descriptors.push({ path, resource: type });
      } else if (shape.kind === 'list' && shape.item.kind === 'object') {
        resource.collections.push({ path, key: itemKey(shape.item) });
      } else if (shape.kind === 'object' && shape.isReference) {
        const targets = targetsByShape.get(shape) ?? targetsOf(shape, resources);
        targetsByShape.set(shape, targets);
        resource.references.push({ path, shape, targets, noun: nounOf(referredSchema(shape)) });
      }
    }
  }

  for (const targets of targetsByShape.values()) {
    const kinds = targets.map((target) => target.resource);
    if (kinds.length < 2) continue;
    for (const kind of kinds) kind.siblings = kinds.filter((other) => other !== kind);
  }
}
