import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compileModel } from '../../dist/model/compile.js';
import { asApi8 } from '../../dist/sandbox/api-8/restyle.js';
import { readSpec } from '../../dist/sandbox/spec.js';
import { asSet, createWorld, readJsonl } from '../support/world.js';
import { reference } from './reference.js';

const GRAND_BEND = reference('grand-bend');
const sandbox = { spec: reference('ed-fi', 'ds-5.0'), apiVersion: '8.0' };
const settings = { validate: { methods: '*' } };
// Each API has its own school years.
const endpoints = readdirSync(GRAND_BEND)
  .map((file) => file.replace('.jsonl', ''))
  .filter((endpoint) => endpoint !== 'schoolYearTypes');
const recordsOf = (endpoint) => readJsonl(reference('grand-bend', `${endpoint}.jsonl`));

test('Grand Bend loads whole into API 8, matches, is skipped, and is deleted again', async () => {
  const world = await createWorld({ sandbox, settings, data: GRAND_BEND });
  const loaded = await world.cli('validate+send');
  expect(loaded.stdout).toContain('validate: 21,411 records, 21,411 valid, 0 failed');
  expect(loaded.code).toBe(0);
  for (const endpoint of endpoints) {
    expect(asSet(await world.held(endpoint)), endpoint).toEqual(asSet(recordsOf(endpoint)));
  }

  const compared = await world.cli('diff --exact');
  expect(compared.code, compared.stdout).toBe(0);
  const posts = world.requests('POST').length;
  expect((await world.cli('send')).code).toBe(99);
  expect(world.requests('POST')).toHaveLength(posts);

  expect((await world.cli('delete --yes')).code).toBe(0);
  for (const endpoint of endpoints) expect(await world.held(endpoint), endpoint).toEqual([]);
});

test('a missing student is caught before anything is sent', async () => {
  const world = await createWorld({ sandbox, settings, data: GRAND_BEND });
  const { studentUniqueId } = recordsOf('studentSchoolAssociations')[0].studentReference;
  world.write(
    'students',
    recordsOf('students').filter((student) => student.studentUniqueId !== studentUniqueId),
  );
  const { findings } = await world.call('validate');
  const errors = findings.filter(({ severity }) => severity === 'error');
  expect(errors.map(({ file }) => file)).toContain(
    world.path('data', 'studentSchoolAssociations.jsonl'),
  );
  for (const { rule, message } of errors) {
    expect([rule, message]).toEqual([
      'missing-reference',
      expect.stringContaining(studentUniqueId),
    ]);
  }
});

const FOLDERS = [
  'ds-3.3',
  'ds-4.0',
  'ds-5.0',
  'documents/ds-5.1',
  'documents/ds-6.0',
  'documents/texas',
  'documents/homograph',
];

const ASPECTS = {
  keys: ({ key }) => key.map(({ name, paths }) => [name, paths.map(({ text }) => text).sort()]),
  'doubts about keys': ({ keyDoubt }) => (keyDoubt ? [['doubt', keyDoubt.reason]] : []),
  'reference targets': ({ references }) =>
    references.map(({ path, targets }) => [
      path.text,
      targets.map(({ resource, properties }) => [resource.id, properties]).sort(),
    ]),
  'descriptor types': ({ descriptors }) =>
    descriptors.map(({ path, resource }) => [path.text, resource.id]),
};

describe.each(FOLDERS)("%s in API 8's style", (folder) => {
  const { metadata } = readSpec(reference('ed-fi', folder));
  const original = compileModel(metadata);
  const restyled = compileModel(asApi8(metadata, original));

  test.each(Object.entries(ASPECTS))('gives the same %s', (_, read) => {
    const described = ({ resources }) =>
      Object.fromEntries(
        [...resources].flatMap(([id, resource]) =>
          read(resource).map(([name, value]) => [`${id} ${name}`, JSON.stringify(value)]),
        ),
      );
    expect(described(restyled)).toEqual(described(original));
  });
});

test("the restyled documents flag what API 8's own do", () => {
  const flagged = (entries) => entries.filter(([, node]) => node['x-Ed-Fi-isIdentity']);
  const styleOf = ({ paths, components: { schemas } }, path) => {
    const name = paths[path].post.requestBody.content['application/json'].schema.$ref.split('/')[3];
    const parameters = paths[path].get.parameters.map((node) => [node.name, node]);
    const body = flagged(Object.entries(schemas[name].properties));
    return {
      name,
      get: flagged(parameters)
        .map(([parameter]) => parameter)
        .sort(),
      body: body.map(([property, { $ref }]) => [property, $ref]).sort(),
      reference: Object.keys(schemas[`${name}_Reference`].properties).sort(),
    };
  };
  const real = readSpec(reference('ed-fi', 'documents/api-8-extensions')).metadata.resources;
  const compared = ['ds-5.0', 'documents/homograph'].flatMap((folder) => {
    const { metadata } = readSpec(reference('ed-fi', folder));
    const { resources } = asApi8(metadata, compileModel(metadata));
    const shared = Object.keys(real.paths).filter((p) => real.paths[p].post && resources.paths[p]);
    for (const path of shared) expect(styleOf(resources, path)).toEqual(styleOf(real, path));
    return shared;
  });
  expect(compared).toHaveLength(21);
});
