import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { API_VERSIONS } from '../../dist/sandbox/sandbox.js';
import { projectPath, scratch } from '../support/cli.js';
import { CLEAN, createWorld } from '../support/world.js';

/** Starts the suite as a user would. The promise has the child process as `child`. */
function runSuite({ gateway, sandbox }, more = {}, args = []) {
  const temporary = scratch();
  const env = {
    TMPDIR: temporary,
    LIGHTBEAM_LIVE_URL: gateway.url,
    LIGHTBEAM_LIVE_CLIENT_ID: sandbox.clientId,
    LIGHTBEAM_LIVE_CLIENT_SECRET: sandbox.clientSecret,
    LIGHTBEAM_LIVE_MAY_WRITE: 'yes',
    ...more,
  };
  const child = spawn(process.execPath, [projectPath('test/live/main.js'), ...args], { env });
  const textOf = async (stream) => (await stream.setEncoding('utf8').toArray()).join('');
  const parts = [once(child, 'close'), textOf(child.stdout), textOf(child.stderr)];
  const done = Promise.all(parts).then(([[code], stdout, stderr]) => {
    return { code, stdout, stderr, leftBehind: readdirSync(temporary) };
  });
  return Object.assign(done, { child });
}

const withDistrict = (sandbox) =>
  createWorld({ sandbox: { seed: CLEAN, clientId: 'key-4711', maxTokens: 15, ...sandbox } });

/** Every row of the built-in model, with its id and version. */
async function everythingIn(world) {
  const listed = await (await fetch(`${world.sandbox.url}/metadata/dependencies`)).json();
  const rows = {};
  for (const endpoint of listed.map(({ resource }) => resource.split('/').at(-1)))
    rows[endpoint] = await world.rows(endpoint);
  return rows;
}

test.each(API_VERSIONS)(
  'it passes against %s, and leaves the API as it was',
  async (apiVersion) => {
    const world = await withDistrict({ apiVersion, requireEnrollment: true });
    const before = await everythingIn(world);
    const { code, stdout, leftBehind } = await runSuite(world);
    expect(stdout).not.toContain('FAILED');
    expect(stdout).toContain(`against API ${apiVersion}`);
    expect(stdout).toMatch(/Verdicts +\| ok +\| (1\d\d) of \1 /);
    expect(stdout.match(/\| skipped \|/g) ?? []).toHaveLength(apiVersion === '7.3' ? 0 : 1);
    expect({ code, leftBehind }).toEqual({ code: 0, leftBehind: [] });
    expect(await everythingIn(world)).toEqual(before);
  },
);

test('it sends nothing without the word that the API may be written to', async () => {
  const world = await createWorld();
  for (const word of ['', 'no', '0']) {
    const { code, stderr } = await runSuite(world, { LIGHTBEAM_LIVE_MAY_WRITE: word });
    expect(stderr).toContain('LIGHTBEAM_LIVE_MAY_WRITE=yes');
    expect(code).toBe(2);
  }
  expect(world.gateway.log).toEqual([]);
});

test('it reports a server that differs, in a table without secrets', async () => {
  const world = await withDistrict();
  const before = await everythingIn(world);
  const { clientId, clientSecret } = world.sandbox;
  world.gateway.intercept = (request, pass) => {
    const { method, path, headers, body, query, endpoint } = request;
    if (body.includes('"a < b"')) {
      const detail = `No. ${clientId} at ${world.gateway.url}/x has header-secret | <b>`;
      return { status: 400, body: { detail } };
    }
    if (body.includes('"<b>A"')) return { status: 502, body: headers.authorization.toUpperCase() };
    if (body.includes('#2"')) return pass().then(() => ({ status: 500 }));
    if (path.endsWith('/deletes')) return { body: [] };
    if (query.has('classPeriodName')) query.delete('classPeriodName');
    if (body.includes('"8/23/2014"')) return pass({ body: body.replace('8/23', '8/24') });
    if (method === 'GET' && endpoint === 'classPeriods' && query.get('offset') === '1')
      return { body: [] };
  };
  const settings = { connection: { headers: { 'x-key': 'header-secret' } } };
  const { code, stdout } = await runSuite(world, {
    LIGHTBEAM_LIVE_SETTINGS: JSON.stringify(settings),
  });
  expect(stdout).toMatch(/Optional text "a < b" +\| FAILED +\| valid, but the API says 400: No/);
  expect(stdout).toMatch(/Date "8\/23\/2014" +\| FAILED +\| diff expects .*2014-08-24/);
  expect(stdout).toMatch(/Paging by offset +\| FAILED/);
  expect(stdout).toMatch(/Filters +\| FAILED/);
  expect(stdout).toMatch(/Change queries +\| FAILED/);
  expect(stdout).not.toMatch(/[\da-f]{32}/i);
  expect(await everythingIn(world)).toEqual(before);
  expect(stdout).toMatch(/Clean-up +\| ok/);
  for (const secret of [clientId, clientSecret, '127.0.0.1', 'header-secret'])
    expect(stdout).not.toContain(secret);
  expect(code).toBe(1);
});

test('it removes its records when it is interrupted', async () => {
  const world = await withDistrict({ requireEnrollment: true });
  const before = await everythingIn(world);
  const run = runSuite(world);
  world.gateway.intercept = ({ body }) => {
    if (body.includes('"Changed"')) run.child.kill('SIGINT');
  };
  const { code, leftBehind } = await run;
  expect({ code, leftBehind }).toEqual({ code: 130, leftBehind: [] });
  expect(await everythingIn(world)).toEqual(before);
});

test('it says what the client lacks, and removes what it had made', async () => {
  const world = await withDistrict();
  const before = await everythingIn(world);
  world.gateway.intercept = ({ method, endpoint }) =>
    method === 'POST' && endpoint === 'schools'
      ? { status: 403, body: { detail: 'No.' } }
      : undefined;
  const { code, stderr } = await runSuite(world);
  expect(stderr).toContain('The API refused schools: 403: No. The suite needs to create');
  expect(code).toBe(1);
  expect(await everythingIn(world)).toEqual(before);
});

test.each([
  ['a student who is not yet enrolled', ({ endpoint }) => endpoint === 'students'],
  ["a probe's own record", ({ body }) => body.includes(' old"')],
])('after a kill, the printed command removes %s', async (_, isLast) => {
  const world = await withDistrict({ requireEnrollment: true });
  const before = await everythingIn(world);
  const run = runSuite(world);
  let location;
  world.gateway.intercept = async (request, pass) => {
    if (request.method !== 'POST' || !isLast(request)) return;
    location = (await pass()).headers.location;
    run.child.kill('SIGKILL');
    return 'drop';
  };
  const [, folder] = /--clean (\S+)/.exec((await run).stderr);
  world.gateway.intercept = undefined;
  expect((await runSuite(world, {}, ['--clean', folder])).code).toBe(0);
  expect(await everythingIn(world)).toEqual(before);
  expect((await world.http('GET', location.split('/ed-fi/')[1])).status).toBe(404);
});
