import { expect, test } from 'vitest';
import { lightbeam, put, scratch } from '../support/cli.js';
import { CLEAN, createWorld, fixture } from '../support/world.js';

const RULES = `id: middle-name
message: Every student needs a middle name
severity: warning
required: [middleName]
`;

async function loadedWorld(settings) {
  const world = await createWorld({ sandbox: { seed: CLEAN }, settings });
  put(world.path('rules.yaml'), RULES);
  const json = async (line) => JSON.parse((await world.cli(`explain ${line} --json`)).stdout);
  return { ...world, explained: json };
}

test('an endpoint is explained alike from the API and from a snapshot', async () => {
  const world = await loadedWorld();
  const { code, stdout } = await world.cli('explain studentSchoolAssociations');
  expect(code).toBe(0);
  expect(stdout).toMatch(/Natural key\n.*schoolId +schoolReference\.schoolId\n.*The key is sure/s);
  expect(stdout).toMatch(/studentReference +students \(required\)/);
  expect(stdout).toMatch(/entryTypeDescriptor +entryTypeDescriptors\n/);

  await world.call('snapshot', { out: world.path('api.json') });
  const offline = await lightbeam(
    ['explain', 'studentSchoolAssociations', '--json', '--offline', world.path('api.json')],
    { cwd: scratch() },
  );
  const live = await world.explained('studentSchoolAssociations');
  expect(JSON.parse(offline.stdout)).toEqual(live);
  expect(live).toMatchObject({ version: 1, kind: 'endpoint', key: { isSure: true } });
});

test('the API accepts the smallest record', async () => {
  const world = await loadedWorld();
  const { example, exampleNotes } = await world.explained('schools');
  world.write('schools', [example]);
  expect((await world.cli('validate+send --strict')).code).toBe(0);
  expect(await world.held('schools')).toContainEqual(expect.objectContaining(example));
  expect(exampleNotes).toEqual([]);
});

test('house rules are listed, met by the record, and explained without the API', async () => {
  const world = await loadedWorld({
    validate: { schemas: { 'students*': 'rules.yaml' }, rules: { 'middle-name': 'error' } },
  });
  expect(await world.explained('students')).toMatchObject({
    houseRules: [{ id: 'middle-name', level: 'error', source: 'rules.yaml:4' }],
    example: { middleName: expect.any(String) },
  });
  world.gateway.log.length = 0;
  expect(await world.explained('middle-name')).toMatchObject({
    kind: 'rule',
    meaning: 'Every student needs a middle name.',
    level: 'warning',
    configuredLevel: 'error',
    endpoints: ['students*'],
  });
  expect(world.gateway.log).toEqual([]);
});

test.each([
  'sexDescriptors',
  'SexDescriptor',
  'birthSexDescriptor',
  'uri://ed-fi.org/SexDescriptor',
])('%s lists the values', async (name) => {
  const { values, usedBy } = await (await loadedWorld()).explained(name);
  const expected = fixture('sexDescriptors').map((each) => `${each.namespace}#${each.codeValue}`);
  expect(values).toEqual(expected.sort());
  expect(usedBy).toContain('students');
});

test('a descriptor that the client may not read leaves the endpoint explained', async () => {
  const world = await loadedWorld();
  world.gateway.intercept = ({ endpoint }) => (endpoint ? { status: 403, body: '{}' } : undefined);
  expect((await world.explained('schools')).exampleNotes).toContain(
    'No value of gradeLevelDescriptors is known, so the one here is made up.',
  );
  expect((await world.cli('explain gradeLevelDescriptors')).code).toBe(3);
});

test.each([[{}], [{ 'lightbeam.yaml': 'fail_on: never' }]])(
  'a built-in rule needs no working configuration',
  async (files) => {
    const { code, stdout } = await lightbeam('explain parent-failed', { cwd: scratch(files) });
    expect(code).toBe(0);
    expect(stdout).toMatch(/Meaning\n.*In validate.*Level\n {2}error\n.*How to fix it\n/s);
  },
);

test.each([
  ['studnets', 'students'],
  ['sexDescripters', 'sexDescriptors'],
  ['missing-refrence', 'missing-reference'],
])('%s gets a suggestion', async (name, meant) => {
  const { code, stderr } = await (await createWorld()).cli(['explain', name]);
  expect([code, stderr]).toEqual([2, expect.stringContaining(`Did you mean ${meant}?`)]);
});
