import { cpSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lightbeam, put, scratch } from '../support/cli.js';
import { brief, descriptor, enrollment, student } from '../support/records.js';
import { CLEAN, createWorld } from '../support/world.js';

test('init, doctor and validate+send work in that order', async () => {
  const world = await createWorld({ sandbox: { apiVersion: '6.1' } });
  const cwd = scratch();
  const run = (line) =>
    lightbeam(line, {
      cwd,
      env: { EDFI_CLIENT_ID: 'sandbox', EDFI_CLIENT_SECRET: 'sandbox-secret' },
    });
  expect((await run(`init --url ${world.gateway.url}`)).code).toBe(0);
  const written = readFileSync(`${cwd}/lightbeam.yaml`, 'utf8');
  expect(written).toContain('\n  mode: shared_instance\n');
  expect((await run('init')).code).toBe(2);
  expect(readFileSync(`${cwd}/lightbeam.yaml`, 'utf8')).toBe(written);

  cpSync(CLEAN, `${cwd}/data`, { recursive: true });
  const { code, stdout } = await run('doctor');
  expect([code, stdout.match(/^ok /gm).length, world.requests('POST')]).toEqual([0, 8, []]);
  expect((await run('validate+send')).code).toBe(0);
});

describe('doctor', () => {
  test.each([
    ['--set connection.pool_size x', 2, /FAILED +Configuration/],
    [
      '--set edfi_api.client_secret wrong',
      3,
      /FAILED +Credentials.*hint: Check edfi_api.client_id.*ok +Metadata/s,
    ],
    ['--set data_dir nowhere', 2, /ok +State folder.*FAILED +Data files/s],
  ])('%s exits %d and says what to do', async (flags, exitCode, output) => {
    const world = await createWorld({ data: CLEAN });
    expect(await world.cli(`doctor ${flags}`)).toMatchObject({
      code: exitCode,
      stdout: expect.stringMatching(output),
    });
  });

  test('names the files that the credentials may not create, and an API that is down', async () => {
    const world = await createWorld();
    world.write('students', [student(1)]);
    const body = {
      active: true,
      resources: [{ resource: '/ed-fi/students', operations: ['Read'] }],
    };
    world.gateway.intercept = ({ path }) => (path.endsWith('token_info') ? { body } : undefined);
    expect((await world.cli('doctor')).stdout).toContain('may not create students');
    world.gateway.intercept = () => 'drop';
    expect((await world.cli('doctor')).stdout).toMatch(
      /FAILED +Connection.*skipped +Credentials.*ok +State/s,
    );
  });
});

describe('a snapshot', () => {
  async function snapshotOf(sandbox) {
    const world = await createWorld({ sandbox: { seed: CLEAN, ...sandbox } });
    expect((await world.cli('snapshot --out api.json')).code).toBe(0);
    return world;
  }

  test('is the same from two like APIs, and holds no student data', async () => {
    const [one, two] = [await snapshotOf(), await snapshotOf()];
    expect(one.text('api.json')).toBe(two.text('api.json'));
    expect(one.text('api.json')).not.toMatch(/S1001|Amara|127\.0\.0\.1/);
  });

  test('validates with no configuration or network, and leaves references unchecked', async () => {
    const world = await snapshotOf({ apiVersion: '5.3' });
    world.gateway.log.length = 0;
    world.write('students', [
      student(1, { birthSexDescriptor: descriptor('Sex', 'Male') }),
      student(2, { birthSexDescriptor: 'x' }),
    ]);
    world.write('studentSchoolAssociations', [enrollment('1')]);
    const result = await world.call('validate', {
      offline: world.path('api.json'),
      set: { 'validate.methods': '*' },
    });
    expect(brief(result)).toEqual(['2 error unknown-descriptor', '1 warning reference-unchecked']);
    expect(
      (await lightbeam('validate --offline ../api.json', { cwd: world.path('data') })).code,
    ).toBe(1);
    expect(world.gateway.log).toEqual([]);
  });

  test.each(['5.3', '7.3'])(
    'of API %s gives a sandbox its model and descriptors',
    async (apiVersion) => {
      const world = await snapshotOf({ apiVersion });
      const rehearsal = await createWorld({
        sandbox: { spec: world.path('api.json') },
        data: CLEAN,
      });
      expect((await rehearsal.call('send', { exclude: ['*Descriptors'] })).totals).toMatchObject({
        succeeded: 238,
        failed: 0,
      });
    },
  );

  test('of a newer format is refused', async () => {
    const world = await createWorld();
    put(world.path('api.json'), '{"lightbeam_snapshot": 2}');
    await expect(world.call('validate', { offline: world.path('api.json') })).rejects.toThrow(
      /format version 2/,
    );
  });
});
