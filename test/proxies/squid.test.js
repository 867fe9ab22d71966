import { expect, test, vi } from 'vitest';
import { freePort } from '../support/daemons.js';
import { copying, createProject } from '../support/project.js';
import { failureOf, useProxies } from '../support/proxy-environment.js';
import { students } from '../support/records.js';
import { createWorld } from '../support/world.js';
import { startNginx, startSquid } from './servers.js';

const LOGIN = ['ada', 'p@ss:w/rd%'];
const withLogin = ({ host }, login) => `http://${login.map(encodeURIComponent).join(':')}@${host}`;

/** An API for this scheme, and a Squid that may reach it. */
async function behindSquid(scheme, options) {
  const world = await createWorld();
  world.write('students', students(20));
  const nginx = scheme === 'https' ? await startNginx(world.sandbox.url) : undefined;
  const squid = await startSquid({ tunnelPort: nginx?.port, ...options });
  const set = nginx?.settings ?? {};
  const send = (proxy) => {
    useProxies({ [`${scheme}_proxy`]: proxy });
    return world.call('send', { set });
  };
  return { world, squid, set, send };
}

test.each([
  ['http', /^POST 201 lightbeam-ts\/\d/m, 'CONNECT'],
  ['https', /^CONNECT 200 lightbeam-ts\/\d/m, 'POST'],
])('loads an %s API, given a proxy without a scheme', async (scheme, logged, absent) => {
  const { world, squid, send } = await behindSquid(scheme);
  await send(squid.host);
  expect(await world.studentIds()).toHaveLength(20);
  await vi.waitFor(() => expect(squid.log()).toMatch(logged), 10_000);
  expect(squid.log()).not.toContain(absent);
});

test.each(['http', 'https'])(
  'signs in to the proxy for %s, and says when it cannot',
  async (scheme) => {
    const { world, squid, set, send } = await behindSquid(scheme, { login: LOGIN });
    expect(await failureOf(send(squid.url))).toMatch(/the proxy .* asks for credentials \(407\)/);
    const refused = await failureOf(send(withLogin(squid, ['ada', 'guess'])));
    expect(refused).toMatch(/the proxy .* refused its credentials \(407\)/);
    expect(refused).not.toMatch(/ada|guess|base_url/);
    await send(withLogin(squid, LOGIN));
    expect(await world.studentIds()).toHaveLength(20);

    const flags = Object.entries(set).flatMap((pair) => ['--set', ...pair]);
    const env = { HTTP_PROXY: withLogin(squid, LOGIN) };
    const { code, stdout, stderr } = await world.cli(['doctor', ...flags], { env });
    expect(code).toBe(0);
    expect(stdout).toContain(`Through the proxy ${squid.url} (HTTP_PROXY, with credentials)`);
    expect(stdout + stderr).not.toMatch(/ada:|p@ss|p%40ss/);
  },
);

test.each([
  ['https', { tunnelPort: '' }],
  ['http', { rules: 'http_access deny all' }],
])('a refusal of %s is the doing of the proxy', async (scheme, options) => {
  const { squid, send } = await behindSquid(scheme, options);
  expect(await failureOf(send(squid.url))).toMatch(
    /the proxy .* refused access to 127.0.0.1:\d+ \(403\).*NO_PROXY/,
  );
});

test.each(['http', 'https'])('says that the proxy cannot reach an %s API', async (scheme) => {
  const [world, port] = [await createWorld(), await freePort()];
  useProxies({ HTTP_PROXY: (await startSquid({ tunnelPort: port })).url });
  const set = { 'edfi_api.base_url': `${scheme}://127.0.0.1:${port}` };
  expect(await failureOf(world.call('count', { set }))).toMatch(
    /the proxy .* could not connect to 127.0.0.1:\d+ \(503\)/,
  );
});

test("a transform's download follows the same rules", async () => {
  const world = await createWorld();
  world.gateway.intercept = () => ({ body: 'id\n7\n' });
  const squid = await startSquid({ login: LOGIN });
  const project = createProject(copying({ a: { file: `${world.gateway.url}/a.csv` } }));
  const run = (env) => project.cli('', { env });

  expect((await run({ HTTP_PROXY: squid.url })).stderr).toMatch(
    /the proxy .* asks for\s+credentials/s,
  );
  expect((await run({ HTTP_PROXY: withLogin(squid, LOGIN) })).code).toBe(0);
  expect(project.rows('a')).toEqual([{ id: '7' }]);
  await vi.waitFor(() => expect(squid.log()).toMatch(/^GET 200 lightbeam-ts\/\d/m), 10_000);
  expect((await run({ HTTP_PROXY: squid.url, NO_PROXY: '127.0.0.0/8' })).code).toBe(0);
});
