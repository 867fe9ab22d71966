import { asList, asObject, isObject, type Json, stringify } from '../json/value.js';
import { mapValues } from './objects.js';

/** Up to 7.0, an API publishes Swagger 2. */
export function asSwagger2(document: Json): string {
  const { openapi, components, paths, ...rest } = asObject(document);
  if (!openapi) return stringify(document);
  const { schemas, parameters, responses } = asObject(components);
  const swagger = {
    swagger: '2.0',
    ...rest,
    paths: mapValues(paths, (item) => mapValues(item, operationOf)),
    definitions: schemas,
    parameters: mapValues(parameters, parameterOf),
    responses,
  };
  return stringify(swagger)
    .replaceAll('"#/components/schemas/', '"#/definitions/')
    .replaceAll('"#/components/', '"#/');
}

function operationOf(operation: Json): Json {
  if (!isObject(operation)) return asList(operation).map(parameterOf);
  const { requestBody, parameters, responses, ...rest } = operation;
  const body = requestBody
    ? [{ name: 'resource', in: 'body', required: true, schema: schemaIn(requestBody) }]
    : [];
  return {
    ...rest,
    parameters: [...asList(parameters).map(parameterOf), ...body],
    responses: mapValues(responses, (response) => ({
      ...asObject(response),
      content: undefined,
      schema: schemaIn(response),
    })),
  };
}

function parameterOf(parameter: Json): Json {
  const { schema, ...rest } = asObject(parameter);
  return { ...rest, ...asObject(schema) };
}

function schemaIn(message: Json): Json | undefined {
  return asObject(asObject(asObject(message).content)['application/json']).schema;
}
