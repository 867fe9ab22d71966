import { cpSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { asSet, CLEAN, createWorld, readJsonl } from '../support/world.js';
import { reference } from './reference.js';

const spec = reference('ed-fi', 'ds-5.0');

test('Grand Bend goes from one API to another field for field, and delete takes it out again', async () => {
  const source = await createWorld({
    sandbox: { spec, seed: reference('grand-bend'), apiVersion: '6.1' },
  });
  const target = await createWorld({ sandbox: { spec } });
  await target.insert('students', [
    { studentUniqueId: 'before', firstName: 'A', lastSurname: 'B', birthDate: '2010-01-01' },
  ]);
  expect((await source.cli(['fetch', '--portable', '--out', target.path('data')])).code).toBe(0);
  expect((await target.cli('send')).code).toBe(0);
  // Each API has its own school years.
  for (const file of readdirSync(reference('grand-bend')).filter(
    (name) => !name.startsWith('schoolYearTypes'),
  )) {
    const held = (await target.held(file.replace('.jsonl', ''))).filter(
      (row) => row.studentUniqueId !== 'before',
    );
    expect(asSet(held), file).toEqual(asSet(readJsonl(reference('grand-bend', file))));
  }
  expect((await target.cli('delete --yes')).code).toBe(0);
  expect((await target.cli('count')).stdout).toBe('Records\tEndpoint\n1\tstudents\n');
});

test('a wildcard stays inside the configured namespaces', async () => {
  const world = await createWorld({ sandbox: { spec, seed: CLEAN } });
  await world.insert('tpdm/genderDescriptors', [
    { namespace: 'uri://x', codeValue: 'X', shortDescription: 'X' },
  ]);
  await world.cli('truncate --yes');
  expect((await world.cli('count --set namespace_overrides.tpdm candidates')).stdout).toBe(
    'Records\tEndpoint\n1\tgenderDescriptors\n',
  );
});

test("Python lightbeam's own state file spares what it delivered", async () => {
  const world = await createWorld({ sandbox: { spec } });
  cpSync(reference('lightbeam-0.1.11', 'students.jsonl'), world.path('data/students.jsonl'));
  cpSync(reference('lightbeam-0.1.11', 'students.dat'), world.path('state/students.dat'));
  await world.cli('send');
  expect(
    world
      .requests('POST')
      .map(({ body }) => JSON.parse(body).studentUniqueId)
      .sort(),
  ).toEqual(['T3', 'T4']);
});
