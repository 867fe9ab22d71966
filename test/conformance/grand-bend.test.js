import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compileModel } from '../../dist/model/compile.js';
import { builtInMetadata } from '../../dist/sandbox/built-in/documents.js';
import { CLEAN, createWorld, readJsonl } from '../support/world.js';
import { publishedMetadata, reference, referenceJson } from './reference.js';

const spec = reference('ed-fi', 'ds-5.0');
const GRAND_BEND = reference('grand-bend');
const settings = { data_dir: GRAND_BEND, validate: { methods: '*' } };
const endpoints = readdirSync(GRAND_BEND).map((file) => file.replace('.jsonl', ''));
const recordsOf = (endpoint) => readJsonl(reference('grand-bend', `${endpoint}.jsonl`));

test('Grand Bend validates, loads whole, and is then skipped', async () => {
  const world = await createWorld({ sandbox: { spec }, settings });
  const { code, stdout } = await world.cli('validate+send');
  expect(stdout).toContain('validate: 21,411 records, 21,411 valid, 0 failed');
  expect(code).toBe(0);
  for (const endpoint of endpoints) {
    expect((await world.rows(endpoint)).length, endpoint).toBe(recordsOf(endpoint).length);
  }
  const posts = world.requests('POST').length;
  expect(posts).toBe(21_411 - recordsOf('schoolYearTypes').length);
  expect((await world.cli('send')).code).toBe(99);
  expect(world.requests('POST')).toHaveLength(posts);
});

test('the fixtures fit the published documents too', async () => {
  const world = await createWorld({
    sandbox: { spec },
    data: CLEAN,
    settings: { validate: { methods: '*' } },
  });
  const { findings, totals } = await world.call('send', { validate: true });
  expect([findings, totals.failed]).toEqual([[], 0]);
});

test('the built-in model has the keys of the published one', () => {
  const published = compileModel(publishedMetadata('5.0')).resources;
  const names = ({ key }) => key.map(({ name }) => name);
  for (const [id, resource] of compileModel(builtInMetadata()).resources) {
    expect(names(resource), id).toEqual(names(published.get(id)));
  }
});

test('an extension needs no namespace override', async () => {
  const world = await createWorld({ sandbox: { spec, seed: CLEAN } });
  const candidate = {
    candidateIdentifier: 'C1',
    firstName: 'A',
    lastSurname: 'B',
    birthDate: '2000-01-01',
    sexDescriptor: 'uri://ed-fi.org/SexDescriptor#Male',
  };
  world.write('candidates', [candidate]);
  await world.cli('validate+send');
  expect(await world.held('tpdm/candidates')).toEqual([candidate]);
});

test.each(['validate', 'send'])(
  "the results of %s have Python lightbeam's shape",
  async (command) => {
    const world = await createWorld({ sandbox: { spec, seed: CLEAN } });
    world.write('students', readJsonl(reference('lightbeam-0.1.11', 'students.jsonl')));

    await world.cli(`${command} --results-file r.json`);
    const { namespace_overrides: _, ...theirs } = referenceJson(
      'lightbeam-0.1.11',
      `${command}-results.json`,
    );
    const typesOf = (value) => {
      if (Array.isArray(value)) return [typesOf(value[0])];
      if (typeof value !== 'object') return expect.any(value.constructor);
      return Object.fromEntries(
        Object.entries(value).map(([name, member]) => [name, typesOf(member)]),
      );
    };
    expect(world.json('r.json')).toMatchObject({ ...typesOf(theirs), command });
  },
);

test('two mistakes are two causes on one screen, and validate fails what send loses', async () => {
  const world = await createWorld({
    sandbox: { spec },
    data: GRAND_BEND,
    settings: { validate: settings.validate },
  });
  const misspelt = (record) => JSON.stringify(record).replace('#Fifth grade', '#Fith grade');
  world.write(
    'schools',
    recordsOf('schools').filter(({ schoolId }) => schoolId !== 255901044),
  );
  world.write('courses', recordsOf('courses').map(misspelt));
  world.write('studentSchoolAssociations', recordsOf('studentSchoolAssociations').map(misspelt));

  const failedLines = [];
  for (const command of ['validate', 'send']) {
    const { stdout } = await world.cli(`${command} --results-file r.json`);
    expect(stdout.split('\n').length, stdout).toBeLessThanOrEqual(60);
    const { causes, resources } = world.json('r.json');
    expect(causes.map(({ values }) => values)).toEqual([
      ['255901044'],
      [expect.stringContaining('Fith')],
    ]);
    const failures = Object.values(resources).flatMap((resource) => resource.failures ?? []);
    failedLines.push(
      new Set(
        failures.flatMap(({ file, line_numbers }) => line_numbers.map((line) => `${file}:${line}`)),
      ),
    );
  }
  expect(failedLines[0]).toEqual(failedLines[1]);

  const linesOf = async (args) => (await world.cli(args)).stdout.split('\n').length;
  expect(await linesOf('status')).toBeLessThan(30);
  expect(await linesOf('status --all')).toBeGreaterThan(200);
  expect(await linesOf('validate --all')).toBeGreaterThan(200);
});
