import { expect, test } from 'vitest';
import { freePort } from '../support/daemons.js';
import { failureOf } from '../support/proxy-environment.js';
import { students } from '../support/records.js';
import { createWorld } from '../support/world.js';
import { startNginx } from './servers.js';

async function behindNginx(rules, upstream) {
  const world = await createWorld();
  world.write('students', students(20));
  const nginx = await startNginx(upstream ?? world.sandbox.url, rules);
  const send = (set) => world.call('send', { set: { ...nginx.settings, ...set } });
  return { world, nginx, send };
}

test('loads over TLS and under a prefix, where a request needs a User-Agent', async () => {
  const { world, send } = await behindNginx();
  await send();
  expect(await world.studentIds()).toHaveLength(20);
});

test('a gateway that needs a key is named, and satisfied by connection.headers', async () => {
  const { world, send } = await behindNginx(
    'if ($http_x_api_key != "open-sesame") { return 403; }',
  );
  const failure = await failureOf(send());
  expect(failure).toMatch(/gateway or firewall.*403 Forbidden.*connection.headers/);
  expect(failure).not.toContain('base_url');
  await send({ 'connection.headers': { 'X-Api-Key': 'open-sesame' } });
  expect(await world.studentIds()).toHaveLength(20);
});

test.each([
  ['oauth', 'return 403', '403 Forbidden'],
  ['oauth', 'return 401', '401 Authorization Required'],
  ['oauth', 'return 302 /login', 'District portal'],
  ['metadata', 'return 403', '403 Forbidden'],
  ['metadata', 'return 302 /login', 'District portal'],
  ['edfi', 'return 302 /login', 'District portal'],
])('a page for /%s (%s) is blamed on the gateway', async (path, action, excerpt) => {
  const { send } = await behindNginx(`if ($uri ~ /${path}) { ${action}; }`);
  const failure = await failureOf(send());
  expect(failure).toMatch(new RegExp(`gateway or firewall.*${excerpt}`));
  expect(failure).not.toMatch(/edfi_api|credentials|</);
});

test('an API that is down behind it is not taken for a wrong address', async () => {
  const { send } = await behindNginx('', `http://127.0.0.1:${await freePort()}`);
  expect(await failureOf(send())).toMatch(/502 Bad Gateway.*Hint: The API may be down/);
});

test('a wrong prefix is still blamed on base_url', async () => {
  const { nginx, send } = await behindNginx();
  const wrong = { 'edfi_api.base_url': `https://127.0.0.1:${nginx.port}/other` };
  expect(await failureOf(send(wrong))).toMatch(/404 Not Found.*Hint: edfi_api.base_url/);
});

test('a rate limit loses no record', async () => {
  const { world, nginx, send } = await behindNginx('limit_req zone=everyone burst=3 nodelay;');
  await send({ 'connection.num_retries': 30, 'connection.backoff_factor': 1.1 });
  expect(nginx.log()).toContain('POST 429');
  expect(await world.studentIds()).toHaveLength(20);
});
