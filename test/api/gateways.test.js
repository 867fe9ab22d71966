import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectPath } from '../support/cli.js';
import { failureOf } from '../support/proxy-environment.js';
import { students } from '../support/records.js';
import { createWorld } from '../support/world.js';

const { version } = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'));
const KEY = 'k3y-of-the-gateway';
const WITH_KEY = { connection: { headers: { 'X-Api-Key': `Token ${KEY}` } } };
const sent = ({ gateway }, name) => [...new Set(gateway.log.map(({ headers }) => headers[name]))];

test("every request names lightbeam, also through the caller's fetch, unless the user says otherwise", async () => {
  const world = await createWorld();
  world.write('students', students(1));
  await world.call('send');
  await world.call('send', { fetch, force: true });
  expect(sent(world, 'user-agent')).toEqual([`lightbeam-ts/${version}`]);
  world.gateway.log.length = 0;
  await world.call('send', {
    force: true,
    set: { 'connection.headers': { 'User-Agent': 'mine' } },
  });
  expect(sent(world, 'user-agent')).toEqual(['mine']);
});

test('connection.headers go with every request, and into no finding or file', async () => {
  const world = await createWorld({ settings: { ...WITH_KEY, edfi_api: { token_cache: true } } });
  world.write('students', students(2));
  world.gateway.intercept = ({ body }) =>
    body === JSON.stringify(students(1)[0]) ? { status: 400, body: `No ${KEY} here` } : undefined;
  const { findings } = await world.call('send');
  expect(sent(world, 'x-api-key')).toEqual([`Token ${KEY}`]);
  expect(findings.map(({ message }) => message)).toEqual(['No … here']);
  expect(await world.studentIds()).toHaveLength(1);
  const stored = readdirSync(world.path('state'), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1'));
  expect(stored.join().includes(KEY)).toBe(false);
});

test('connection.headers reach no other origin, by a redirect or for a document kept there', async () => {
  const [world, other] = [await createWorld({ settings: WITH_KEY }), await createWorld()];
  world.write('students', students(1));
  const redirect = (from) => {
    const to = (path) => ({ status: 307, headers: { location: other.gateway.url + path } });
    world.gateway.intercept = ({ path }) => (from.test(path) ? to(path) : undefined);
  };
  redirect(/resources/);
  const dependencies = `${other.gateway.url}/metadata/dependencies`;
  await world.call('send', { set: { 'edfi_api.dependencies_url': dependencies } });
  expect(other.gateway.log).toHaveLength(2);
  redirect(/./);
  expect((await world.call('send')).notices).toContain('connection.headers are not sent');
  expect(await other.studentIds()).toHaveLength(1);
  expect(sent(other, 'x-api-key')).toEqual([undefined]);
});

test("a gateway's refusal is not blamed on the settings", async () => {
  const world = await createWorld({ settings: { ...WITH_KEY, state_dir: undefined } });
  for (const where of [/^\/$/, /metadata/, /oauth/]) {
    for (const [status, body] of [
      [403, `<html><h1>Stop</h1>${KEY}</html>`],
      [403, { message: 'Stop' }],
      [401, { message: 'Stop: the subscription key is missing' }],
      [407, 'Stop'],
      [200, '<html>Stop, and sign in</html>'],
    ]) {
      world.gateway.intercept = ({ path }) => (where.test(path) ? { status, body } : undefined);
      const failure = await failureOf(world.call('count'));
      expect(failure).toMatch(new RegExp(`gateway or firewall.*${status}: Stop`));
      expect(failure).not.toMatch(new RegExp(`edfi_api|credentials|${KEY}`));
    }
  }
  world.gateway.intercept = () => ({ body: '<html>Swagger UI</html>' });
  expect(await failureOf(world.call('count'))).toContain('Hint: edfi_api.base_url');
});
