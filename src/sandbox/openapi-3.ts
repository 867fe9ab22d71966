import { asList, asObject, isObject, type Json, type JsonObject } from '../json/value.js';
import { mapPointers, mapValues, without } from './objects.js';

/**
 * Matches the keywords that describe a parameter itself. In Swagger 2, those of its value's schema
 * stand beside them.
 */
const ABOUT_PARAMETER = /^(name|in|description|required|\$ref|x-.*)$/;

/** A Swagger 2 document as OpenAPI 3, without the host and token URL of the API that it came from. */
export function asOpenApi3(document: Json): JsonObject {
  const { openapi, info, tags, paths, definitions, parameters, responses } = asObject(document);
  if (openapi) return asObject(document);
  const converted = {
    openapi: '3.0.0',
    info,
    tags,
    paths: mapValues(paths, (item) => mapValues(item, operationOf)),
    components: {
      schemas: definitions,
      parameters: mapValues(parameters, parameterOf),
      responses: mapValues(responses, messageOf),
    },
  };
  return asObject(mapPointers(converted, pointerOf));
}

function pointerOf(pointer: string): string {
  return pointer.replace('#/definitions/', '#/schemas/').replace('#/', '#/components/');
}

function operationOf(operation: Json): Json {
  if (Array.isArray(operation)) return operation.map(parameterOf);
  if (!isObject(operation)) return operation;
  const parameters = asList(operation.parameters).map(asObject);
  const body = parameters.find((parameter) => parameter.in === 'body');
  return {
    ...without(operation, 'consumes', 'produces'),
    parameters: parameters.filter((parameter) => parameter !== body).map(parameterOf),
    requestBody: body && messageOf(without(body, 'in', 'name')),
    responses: mapValues(operation.responses, messageOf),
  };
}

function parameterOf(parameter: Json): Json {
  const names = Object.keys(asObject(parameter));
  const ofValue = names.filter((name) => !ABOUT_PARAMETER.test(name));
  if (ofValue.length === 0) return parameter;
  const schema = without(parameter, ...names.filter((name) => ABOUT_PARAMETER.test(name)));
  return { ...without(parameter, ...ofValue), schema };
}

function messageOf(message: Json): Json {
  const { schema, ...rest } = asObject(message);
  return schema ? { ...rest, content: { 'application/json': { schema } } } : message;
}
