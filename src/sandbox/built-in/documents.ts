import type { JsonObject } from '../../json/value.js';
import type { Metadata } from '../../model/compile.js';
import { IDENTITY_FLAG } from '../../model/openapi.js';
import {
  ABSTRACT_TYPES,
  DESCRIPTOR,
  DESCRIPTOR_TYPES,
  RESOURCES,
  UPDATABLE_KEYS,
} from './resources.js';
import type { Entity, Part } from './vocabulary.js';

/** The built-in model as the OpenAPI documents that an ODS would publish for it. */
export function builtInMetadata(): Metadata {
  const descriptors = Object.fromEntries(
    DESCRIPTOR_TYPES.map((type) => [`${type}Descriptor`, DESCRIPTOR]),
  );
  return {
    resources: documentOf(RESOURCES),
    descriptors: documentOf(descriptors),
    dependencies: [],
  };
}

const PAGING = {
  offset: 'integer',
  limit: 'integer',
  minChangeVersion: 'integer',
  maxChangeVersion: 'integer',
  totalCount: 'boolean',
};
const SERVER_ADDED = {
  id: { type: 'string' },
  _etag: { type: 'string' },
  _lastModifiedDate: { type: 'string', format: 'date-time' },
};

const pointer = (name: string) => ({ $ref: `#/components/schemas/edFi_${name}` });
const json = (schema: JsonObject) => ({ 'application/json': { schema } });

function documentOf(entities: Record<string, Entity>): JsonObject {
  const schemas: JsonObject = {};
  const paths: JsonObject = {};
  for (const [noun, entity] of Object.entries(entities)) {
    schemas[`edFi_${noun}`] = schemaOf(entity, schemas, SERVER_ADDED);
    const path = `/ed-fi/${noun.replace(/y$/, 'ie')}s`;
    const requestBody = { required: true, content: json(pointer(noun)) };
    const found = {
      description: 'The matching records.',
      content: json({ type: 'array', items: pointer(noun) }),
    };
    const done = { 204: { description: 'Done.' } };
    paths[path] = {
      get: { parameters: parametersOf(entity), responses: { 200: found } },
      post: {
        requestBody,
        responses: { 200: { description: 'Updated.' }, 201: { description: 'Created.' } },
      },
    };
    paths[`${path}/{id}`] = {
      parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'string' } }],
      put: { requestBody, responses: done, 'x-Ed-Fi-isUpdatable': UPDATABLE_KEYS.includes(noun) },
      delete: { responses: done },
    };
  }
  const parameters = Object.fromEntries(
    Object.entries(PAGING).map(([name, type]) => [name, { name, in: 'query', schema: { type } }]),
  );
  const info = { title: 'lightbeam sandbox', version: '5.0' };
  return { openapi: '3.0.3', info, paths, components: { schemas, parameters } };
}

/** Builds an entity's schema, and adds those that it points to into `schemas`. */
function schemaOf(
  { key, required, optional }: Entity,
  schemas: JsonObject,
  extra: JsonObject = {},
): JsonObject {
  const propertyOf = (part: Part, isKey: boolean): JsonObject => {
    if (part.kind === 'scalar')
      return isKey ? { ...part.schema, [IDENTITY_FLAG]: true } : part.schema;
    if (part.kind === 'list') {
      schemas[`edFi_${part.name}`] = schemaOf(part.item, schemas);
      return { type: 'array', items: pointer(part.name) };
    }
    schemas[`edFi_${part.noun}Reference`] = schemaOf({ key: flatKeyOf(part.noun) }, schemas);
    return pointer(`${part.noun}Reference`);
  };
  const parts = Object.entries({ ...key, ...required, ...optional });
  const properties = Object.fromEntries(
    parts.map(([name, part]) => [name, propertyOf(part, name in key)]),
  );
  return {
    type: 'object',
    required: Object.keys({ ...key, ...required }),
    properties: { ...properties, ...extra },
  };
}

function flatKeyOf(noun: string): Record<string, Part> {
  return flatten((RESOURCES[noun] ?? ABSTRACT_TYPES[noun])?.key ?? {});
}

/** Puts each reference's key fields in its place, and leaves lists out. */
function flatten(parts: Record<string, Part>): Record<string, Part> {
  const entries = Object.entries(parts).flatMap(([name, part]) => {
    if (part.kind !== 'reference') return part.kind === 'scalar' ? [[name, part]] : [];
    return Object.entries(flatKeyOf(part.noun)).map(([field, scalar]) => [
      part.rename[field] ?? field,
      scalar,
    ]);
  });
  return Object.fromEntries(entries);
}

function parametersOf({ key, required, optional }: Entity): JsonObject[] {
  const identity = flatten(key);
  const filters = Object.entries(flatten({ ...key, ...required, ...optional })).map(
    ([name, part]) => ({
      name,
      in: 'query',
      schema: part.kind === 'scalar' ? part.schema : {},
      [IDENTITY_FLAG]: name in identity || undefined,
    }),
  );
  return [
    ...Object.keys(PAGING).map((name) => ({ $ref: `#/components/parameters/${name}` })),
    ...filters,
  ];
}
