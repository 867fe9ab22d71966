import { asObject, type Json, type JsonObject } from '../../json/value.js';
import { SCHOOL_YEARS } from '../../model/exceptions.js';
import { IDENTITY_FLAG } from '../../model/openapi.js';
import type { Field, ObjectShape, Property, Resource, Scalar, Shape } from '../../model/types.js';
import { without } from '../objects.js';
import { objectIn, referenceName, SCHOOL_YEAR_REFERENCE, type SchemaNames } from './names.js';

export const SCHEMAS = '#/components/schemas/';

const NULLABLE = 'x-nullable';
const TRIMMED_TEXT = { minLength: 1, pattern: '^\\S(.*\\S)?$' };

/** Gives the keywords to put beside a property's type, such as the identity flag. */
type Annotations = (property: Property) => JsonObject;

/** The schemas of these resources and of all that they use, under API 8's names. */
export function schemasOf(
  resources: Resource[],
  given: JsonObject,
  names: SchemaNames,
): JsonObject {
  const schemas: JsonObject = {};

  function addParts(parent: ObjectShape): void {
    for (const { shape } of parent.properties.values()) {
      const part = objectIn(shape);
      const name = names.of(part?.name ?? '');
      if (!part || name === '' || name in schemas) continue;
      const isFlagged = part.isReference && name !== SCHOOL_YEAR_REFERENCE;
      schemas[name] = objectSchema(part, given[part.name], () => flag(isFlagged));
      addParts(part);
    }
  }

  const described = resources.filter(({ shape }) => shape.name in given);
  for (const resource of described) {
    // API 8 documents nothing of a school year but the year.
    schemas[names.of(resource.shape.name)] =
      resource.id === SCHOOL_YEARS
        ? referenceSchema(resource)
        : bodySchema(resource, given[resource.shape.name]);
    addParts(resource.shape);
  }
  // The ODS has a reference schema only for what something refers to.
  for (const resource of described) {
    if (!resource.isDescriptor && resource.key.length > 0)
      schemas[referenceName(resource)] ??= referenceSchema(resource);
  }
  return schemas;
}

/** The fields that API 8 flags as a resource's key. It flags none for the school years. */
export function flaggedKey({ id, key }: Resource): Field[] {
  return id === SCHOOL_YEARS ? [] : key;
}

export function flag(isIdentity: boolean): JsonObject {
  return isIdentity ? { [IDENTITY_FLAG]: true } : {};
}

function bodySchema(resource: Resource, given: Json | undefined): JsonObject {
  const keyPaths = resource.key.flatMap(({ paths }) => paths.map(({ text }) => text));
  const isInKey = ({ name, required, shape }: Property) =>
    shape.kind === 'object' && shape.isReference
      ? required && [...shape.properties.keys()].every((own) => keyPaths.includes(`${name}.${own}`))
      : keyPaths.includes(name);
  const schema = objectSchema(resource.shape, given, (property) => ({
    ...(resource.isDescriptor && property.required && TRIMMED_TEXT),
    ...(!property.required && property.name !== '_ext' && { [NULLABLE]: true }),
    ...flag(isInKey(property)),
  }));
  return { ...schema, properties: { id: { type: 'string' }, ...asObject(schema.properties) } };
}

function referenceSchema(resource: Resource): JsonObject {
  const annotations = flag(flaggedKey(resource).length > 0);
  const { key } = resource;
  const properties = key.map(({ name, scalar }) => [
    name,
    { ...scalarSchema(scalar), ...annotations },
  ]);
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    required: key.map(({ name }) => name),
  };
}

/** A shape lacks what the server adds, such as `link` and `_etag`, and so do API 8's schemas. */
function objectSchema(
  shape: ObjectShape,
  given: Json | undefined,
  annotations: Annotations,
): JsonObject {
  const nodes = asObject(asObject(given).properties);
  const properties = [...shape.properties.values()];
  const required = properties.filter((each) => each.required).map(({ name }) => name);
  const entries = properties.map((property) => [
    property.name,
    {
      ...valueSchema(property.shape, nodes[property.name], property.required),
      ...annotations(property),
    },
  ]);
  return {
    type: 'object',
    description: asObject(given).description,
    properties: Object.fromEntries(entries),
    required: required.length > 0 ? required : undefined,
  };
}

function valueSchema(shape: Shape, given: Json | undefined, isRequired: boolean): JsonObject {
  const { description, items } = asObject(given);
  switch (shape.kind) {
    case 'scalar':
      return { ...scalarSchema(shape), description, [NULLABLE]: isRequired ? undefined : true };
    case 'list':
      return {
        type: 'array',
        items: valueSchema(shape.item, items, true),
        minItems: isRequired ? 1 : 0,
        uniqueItems: false,
      };
    case 'object':
      return shape.name ? { $ref: SCHEMAS + shape.name } : objectSchema(shape, given, () => ({}));
    case 'open':
      return without(given, IDENTITY_FLAG);
  }
}

/** API 8 publishes no bounds for a decimal. */
export function scalarSchema(scalar: Scalar): JsonObject {
  const { type, bits, minimum, maximum, minLength, maxLength } = scalar;
  switch (type) {
    case 'string':
      return { type, minLength, maxLength };
    case 'integer':
      return { type, format: `int${bits}`, minimum, maximum };
    case 'number':
      return { type, format: 'double' };
    case 'boolean':
      return { type };
    default:
      return { type: 'string', format: type };
  }
}
