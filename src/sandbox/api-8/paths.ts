import { asList, asObject, asText, type Json, type JsonObject } from '../../json/value.js';
import { IDENTITY_FLAG, OpenApiDocument } from '../../model/openapi.js';
import type { Field, Model, Resource } from '../../model/types.js';
import { api8Filters } from '../filters.js';
import { without } from '../objects.js';
import { flag, flaggedKey, scalarSchema } from './schemas.js';

/** API 8.0 has no cursor paging, and gives descriptors no number. */
const ODS_PARAMETER = /^pageToken$|^pageSize$|DescriptorId$/;

/** A document's paths, with each collection's GET as API 8 describes it. */
export function pathsOf(document: JsonObject, model: Model): JsonObject {
  const reader = new OpenApiDocument(document);
  const entries = Object.entries(asObject(document.paths))
    .filter(([path]) => !path.endsWith('/partitions'))
    .map(([path, item]) => {
      const resource = model.resources.get(path.slice(1));
      const { get } = asObject(item);
      if (!resource || !get) return [path, item];
      const parameters = parametersOf(resource, asList(asObject(get).parameters), reader);
      return [path, { ...asObject(item), get: { ...asObject(get), parameters } }];
    });
  return Object.fromEntries(entries);
}

function parametersOf(resource: Resource, nodes: Json[], reader: OpenApiDocument): Json[] {
  const fields = api8Filters(resource);
  const given = nodes.map((node) => ({ node, parameter: reader.resolve(node).schema }));
  const others = given
    .filter(({ parameter }) => isKept(asText(parameter.name), fields))
    .map(({ node }) => (resource.isDescriptor ? without(node, IDENTITY_FLAG) : node));
  const filters = fields.map((field) => ({
    name: field.name,
    in: 'query',
    description: given.find(({ parameter }) => parameter.name === field.name)?.parameter
      .description,
    schema: field.scalar.type === 'time' ? { type: 'string' } : scalarSchema(field.scalar),
    ...flag(isFlagged(field, resource)),
  }));
  return [...others, ...filters];
}

/** A parameter has no name where a published document's `$ref` is empty. */
function isKept(name: string | undefined, fields: Field[]): boolean {
  return !!name && !ODS_PARAMETER.test(name) && !fields.some((field) => field.name === name);
}

/** A reference's fields are flagged for being the key of what it refers to, wherever it stands. */
function isFlagged({ name, paths }: Field, resource: Resource): boolean {
  const isReferred = paths.some(({ steps }) => steps.length > 1);
  return isReferred || flaggedKey(resource).some((field) => field.name === name);
}
