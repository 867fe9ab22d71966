import { asObject, type Json } from '../../json/value.js';
import type { Metadata } from '../../model/compile.js';
import { IDENTITY_FLAG, OpenApiDocument } from '../../model/openapi.js';
import type { Model } from '../../model/types.js';
import { mapPointers } from '../objects.js';
import { asOpenApi3 } from '../openapi-3.js';
import { SchemaNames } from './names.js';
import { pathsOf } from './paths.js';
import { SCHEMAS, schemasOf } from './schemas.js';

/**
 * The documents that API 8 would publish for a model. Documents already in its style are returned
 * unchanged.
 */
export function asApi8(metadata: Metadata, model: Model): Metadata {
  if (flagsReferences(metadata.resources)) return metadata;
  const names = new SchemaNames([...model.resources.values()]);
  return {
    resources: restyle(metadata.resources, model, names),
    descriptors: restyle(metadata.descriptors, model, names),
    dependencies: metadata.dependencies,
  };
}

/** The ODS never puts the identity flag beside a `$ref`. */
function flagsReferences(json: Json): boolean {
  const document = new OpenApiDocument(json);
  return document
    .endpoints()
    .flatMap(({ body }) => Object.values(asObject(document.resolve(body).schema.properties)))
    .map(asObject)
    .some((property) => property.$ref !== undefined && property[IDENTITY_FLAG] === true);
}

function restyle(json: Json, model: Model, names: SchemaNames): Json {
  const document = asOpenApi3(json);
  const components = asObject(document.components);
  const given = asObject(components.schemas);
  // Keeps the schemas that the model does not read, such as those of the change queries.
  const others = Object.entries(given).filter(([name]) => isUnread(name, names));
  const schemas = {
    ...Object.fromEntries(others),
    ...schemasOf([...model.resources.values()], given, names),
  };
  return mapPointers(
    {
      ...document,
      openapi: '3.0.0',
      paths: pathsOf(document, model),
      components: { ...components, schemas },
    },
    (pointer) =>
      pointer.startsWith(SCHEMAS) ? SCHEMAS + names.of(pointer.slice(SCHEMAS.length)) : pointer,
  );
}

function isUnread(schema: string, names: SchemaNames): boolean {
  return names.of(schema) === schema && schema !== 'link' && !schema.endsWith('Reference');
}
