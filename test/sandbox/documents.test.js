import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { startSandbox } from '../../dist/index.js';
import { builtInMetadata } from '../../dist/sandbox/built-in/documents.js';
import { asSwagger2 } from '../../dist/sandbox/swagger-2.js';
import { scratch } from '../support/cli.js';
import { CLEAN, createWorld } from '../support/world.js';
import { aidDocuments, aidSpec } from './aid-spec.js';

const FLAG = 'x-Ed-Fi-isIdentity';
const pointer = (name) => `#/components/schemas/${name}`;
const getJson = async (url) => (await fetch(url)).json();

/** The documents that a sandbox lists. */
async function published(options) {
  const { url } = (await createWorld({ sandbox: { apiVersion: '8.0', ...options } })).sandbox;
  const list = await getJson((await getJson(url)).urls.openApiMetadata);
  const read = (title) => getJson(list.find(({ name }) => name === title).endpointUri);
  return { url, list, resources: await read('Resources'), descriptors: await read('Descriptors') };
}

const flaggedIn = ({ properties }) =>
  Object.keys(properties)
    .filter((name) => properties[name][FLAG])
    .sort();

const flaggedInGet = (document, endpoint) =>
  document.paths[`/ed-fi/${endpoint}`].get.parameters
    .filter((parameter) => parameter[FLAG])
    .map(({ name }) => name)
    .sort();

function swagger2Spec() {
  const { resources, descriptors } = builtInMetadata();
  return scratch({
    'resources.json': asSwagger2(resources),
    'descriptors.json': asSwagger2(descriptors),
  });
}

describe.each([
  ['OpenAPI 3', () => undefined],
  ['Swagger 2', swagger2Spec],
])('as API 8, from %s', (_, spec) => {
  test('schemas have its names, and every $ref leads somewhere', async () => {
    const { resources } = await published({ spec: spec() });
    const { schemas } = resources.components;
    expect(resources.openapi).toBe('3.0.0');
    expect(resources.paths['/ed-fi/schools'].post.requestBody.content).toEqual({
      'application/json': { schema: { $ref: pointer('EdFi_School') } },
    });
    expect(schemas.EdFi_School.properties).toMatchObject({
      addresses: { items: { $ref: pointer('EdFi_EducationOrganization_Address') } },
      gradeLevels: { items: { $ref: pointer('EdFi_School_GradeLevel') }, minItems: 1 },
    });
    expect(schemas.EdFi_Session.properties.schoolYearTypeReference).toEqual({
      $ref: pointer('EdFi_SchoolYearTypeReference'),
      [FLAG]: true,
    });
    const dangling = [...JSON.stringify(resources).matchAll(/"\$ref":"#\/(.*?)"/g)].filter(
      ([, path]) => !path.split('/').reduce((parent, step) => parent?.[step], resources),
    );
    expect(dangling).toEqual([]);
  });

  test('the body flags the key, and the GET every reference too', async () => {
    const { resources } = await published({ spec: spec() });
    const { schemas } = resources.components;
    expect(flaggedIn(schemas.EdFi_School)).toEqual(['schoolId']);
    expect(flaggedInGet(resources, 'schools')).toEqual(['localEducationAgencyId', 'schoolId']);
    expect(flaggedIn(schemas.EdFi_CourseOffering)).toEqual([
      'localCourseCode',
      'schoolReference',
      'sessionReference',
    ]);
    expect(flaggedInGet(resources, 'courseOfferings')).toContain('courseCode');
    expect(flaggedIn(schemas.EdFi_EducationOrganization_Address)).toEqual([]);
    expect(flaggedIn(schemas.EdFi_SchoolYear)).toEqual([]);
    expect(Object.keys(schemas.EdFi_SchoolYear.properties)).toEqual(['schoolYear']);
    // Nothing in the model refers to an enrollment.
    expect(flaggedIn(schemas.EdFi_StudentSchoolAssociation_Reference)).toEqual([
      'entryDate',
      'schoolId',
      'studentUniqueId',
    ]);
  });

  test('a descriptor is keyed and filtered by its own fields', async () => {
    const { descriptors } = await published({ spec: spec() });
    const key = ['codeValue', 'namespace'];
    expect(flaggedIn(descriptors.components.schemas.EdFi_SexDescriptor)).toEqual(key);
    expect(flaggedInGet(descriptors, 'sexDescriptors')).toEqual(key);
  });
});

/** The built-in documents, with what else an ODS publishes. */
function fullerSpec() {
  const { resources, descriptors } = builtInMetadata();
  const { schemas } = resources.components;
  schemas.link = { properties: { href: { type: 'string' } } };
  schemas.edFi_schoolReference.properties.link = { $ref: pointer('link') };
  schemas.edFi_school.properties._ext = { $ref: pointer('schoolExtensions') };
  schemas.schoolExtensions = { properties: { TX: { $ref: pointer('tx_schoolExtension') } } };
  schemas.tx_schoolExtension = {
    properties: {
      acres: { type: 'number', minimum: -999.99, maximum: 999.99 },
      services: { type: 'array', items: { $ref: pointer('tx_schoolCTEService') } },
    },
  };
  schemas.tx_schoolCTEService = { properties: { startTime: { type: 'string', [FLAG]: true } } };
  // Before ODS 7.2, a descriptor has no filters.
  for (const { get } of Object.values(descriptors.paths)) get?.parameters.splice(0);
  return scratch({
    'resources.json': JSON.stringify(resources),
    'descriptors.json': JSON.stringify(descriptors),
  });
}

test('extensions, times, decimals and links are described as API 8 does', async () => {
  const { schemas } = (await published({ spec: fullerSpec() })).resources.components;
  expect(schemas.EdFi_School.properties._ext).toEqual({ $ref: pointer('EdFi_SchoolExtension') });
  expect(schemas.EdFi_SchoolExtension.properties).toEqual({
    TX: { $ref: pointer('tx_EdFi_SchoolExtension') },
  });
  expect(schemas.tx_EdFi_SchoolExtension.properties.acres).toEqual({
    type: 'number',
    format: 'double',
    'x-nullable': true,
  });
  expect(schemas.Tx_School_CteService.properties).toEqual({
    startTime: { type: 'string', format: 'time', 'x-nullable': true },
  });
  expect(Object.keys(schemas.EdFi_School_Reference.properties)).toEqual(['schoolId']);
  expect(schemas).not.toHaveProperty('link');
});

test('API 8 filters descriptors by any field, though the given documents list none', async () => {
  const sandbox = { spec: fullerSpec(), seed: CLEAN, apiVersion: '8.0' };
  const { http } = await createWorld({ sandbox });
  const found = await (await http('GET', 'sexDescriptors?shortDescription=Male')).json();
  expect(found).toMatchObject([{ codeValue: 'Male' }]);
});

test("documents in API 8's style are served unchanged", async () => {
  const { resources } = await published({ spec: aidSpec() });
  expect(JSON.stringify(resources)).toBe(aidDocuments()['resources.json']);
});

test("API 8 lists its own URLs, and the ODS's still answer", async () => {
  const { url, list, resources } = await published();
  const under = `${url}/metadata/specifications`;
  expect(list).toEqual([
    { name: 'Resources', endpointUri: `${under}/resources-spec.json`, prefix: '' },
    { name: 'Descriptors', endpointUri: `${under}/descriptors-spec.json`, prefix: '' },
  ]);
  expect(await getJson(`${url}/metadata/`)).toEqual(list);
  for (const old of [`${url}/metadata/data/v3`, under]) {
    expect(await getJson(`${old}/resources/swagger.json`)).toEqual(resources);
    expect((await getJson(`${old}/resources/swagger.json?version=2`)).swagger).toBe('2.0');
  }
});

test('--spec reads gzipped documents', async () => {
  const dependencies = [{ resource: '/tpdm/financialAids', order: 77 }];
  const files = { ...aidDocuments(), 'dependencies.json': JSON.stringify(dependencies) };
  const spec = scratch(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`${name}.gz`, gzipSync(text)])),
  );
  const { url } = await published({ spec });
  expect((await getJson(`${url}/metadata/dependencies`)).at(-1)).toMatchObject(dependencies[0]);
});

test('a gzipped document that is cut short is named', async () => {
  const spec = scratch({ 'resources.json.gz': gzipSync('{}').subarray(0, 12) });
  await expect(startSandbox({ spec })).rejects.toThrow('resources.json.gz is not a whole gzip');
});
