import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { SetupError, tryTo } from '../errors.js';
import { tryParseJson } from '../json/parse.js';
import {
  asList,
  asObject,
  isObject,
  type Json,
  type JsonObject,
  stringify,
} from '../json/value.js';
import type { Metadata } from '../model/compile.js';
import { PERSON_LINKS } from '../model/exceptions.js';
import type { Model } from '../model/types.js';
import { readSnapshot, type Snapshot } from '../state/snapshot.js';
import { decodeText } from '../text/encoding.js';
import { builtInMetadata } from './built-in/documents.js';

/** The model to serve. A snapshot also brings its descriptor values and its API's version. */
export function readSpec(path: string | undefined): Partial<Snapshot> & { metadata: Metadata } {
  if (path === undefined) return { metadata: builtInMetadata() };
  const isFolder = tryTo(`read ${path}`, () => statSync(path)).isDirectory();
  return isFolder ? { metadata: readSpecFolder(path) } : readSnapshot(path);
}

/** Reads resources.json, descriptors.json and, if it is there, dependencies.json. */
function readSpecFolder(folder: string): Metadata {
  const read = (name: string): Json => {
    const file = join(folder, `${name}.json`);
    const json = tryParseJson(decodeText(tryTo(`read ${file}`, () => readFileSync(file))));
    if (name === 'dependencies' ? Array.isArray(json) : asObject(json).paths) return json ?? null;
    throw new SetupError(`${file} is not the ${name} document of an Ed-Fi API.`, {
      hint: 'Save it as JSON from the URL that the API lists for it.',
    });
  };
  const hasDependencies = existsSync(join(folder, 'dependencies.json'));
  return {
    resources: read('resources'),
    descriptors: read('descriptors'),
    dependencies: hasDependencies ? read('dependencies') : [],
  };
}

/** What the dependencies URL answers. People come a second time, for updates. */
export function dependenciesOf({ resources }: Model): Json {
  const all = [...resources.values()].filter((resource) => !resource.isBuiltIn);
  const entries = all.flatMap((resource) => {
    const entry = { resource: `/${resource.id}`, order: resource.order };
    if (!resource.isPerson) return { ...entry, operations: ['Create', 'Update'] };
    const links = all.filter(({ id }) => PERSON_LINKS[resource.id]?.includes(id));
    const order = (links.at(-1) ?? resource).order + 1;
    return [
      { ...entry, operations: ['Create'] },
      { ...entry, order, operations: ['Update'] },
    ];
  });
  return entries.sort((a, b) => a.order - b.order);
}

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

function mapValues(object: Json | undefined, change: (value: Json) => Json): JsonObject {
  return Object.fromEntries(
    Object.entries(asObject(object)).map(([name, value]) => [name, change(value ?? null)]),
  );
}
