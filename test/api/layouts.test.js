import { expect, test } from 'vitest';
import { students } from '../support/records.js';
import { createWorld } from '../support/world.js';

const VALUES = { tenant: 'north', districtId: '255901', schoolYear: '2025' };

/**
 * Routes as API 8 does, under /api: metadata only without the prefix, data only with all of it, and
 * the discovery document at any path that is no longer than the prefix.
 */
function routeLikeApi8({ gateway }, names) {
  const root = `${gateway.url}/api`;
  const prefix = names.map((name) => `/${VALUES[name]}`).join('');
  gateway.intercept = async (request, pass) => {
    const path = /^\/api(\/.*)/.exec(request.path)?.[1];
    const answer = async (inner, base) => {
      const reply = await pass({ path: inner });
      return { ...reply, body: reply.body.replaceAll(gateway.url, base) };
    };
    if (!path) return { status: 404 };
    if (path.startsWith('/metadata')) return answer(path, root);
    if (new RegExp(`^${prefix}/(data|oauth)/`).test(path))
      return pass({ path: path.slice(prefix.length) });
    const given = path.split('/').filter(Boolean);
    const isTenantKnown = names[0] !== 'tenant' || (given[0] ?? VALUES.tenant) === VALUES.tenant;
    if (given.length > names.length || !isTenantKnown) return { status: 404 };
    return answer('/', root + names.map((name, at) => `/${given[at] ?? `{${name}}`}`).join(''));
  };
}

test.each([
  ['tenant districtId schoolYear', '/north/255901/2025', { year: 2019 }],
  ['tenant districtId schoolYear', '/north', { instance_code: '255901', year: 2025 }],
  ['tenant districtId schoolYear', '', { instance_code: 'north/255901', year: 2025 }],
  ['districtId schoolYear', '/255901/2025', {}],
  ['districtId schoolYear', '', { instance_code: '255901', year: 2025 }],
  ['tenant', '/north', {}],
])('API 8 under %s is found from base_url /api%s and %j', async (names, path, settings) => {
  const world = await createWorld({ sandbox: { apiVersion: '8.0.0' } });
  routeLikeApi8(world, names.split(' '));
  world.write('students', students(1));
  const set = Object.entries({ ...settings, base_url: `${world.gateway.url}/api${path}` });
  await world.call('send', {
    set: Object.fromEntries(set.map(([name, value]) => [`edfi_api.${name}`, value])),
  });
  expect(await world.studentIds()).toHaveLength(1);
});

test('doctor says what an unusual server said, and blames the routes only if nothing is there', async () => {
  const world = await createWorld({ settings: { connection: { headers: { 'X-Key': 'hush' } } } });
  const doctor = async (absent) => {
    world.gateway.intercept = async ({ path, endpoint }, pass) => {
      if (path === '/') return { body: { ...JSON.parse((await pass()).body), version: '1.0.0' } };
      return endpoint && absent.test(endpoint) ? { status: 404 } : undefined;
    };
    return (await world.cli('doctor')).stdout;
  };
  const report = await doctor(/schoolYearTypes/);
  expect(report).toContain('API 1.0.0 (assumed to behave like 7.3)');
  expect(report).toMatch(/Extra headers: x-key\n.*ok +Credentials/s);
  expect(report).not.toContain('hush');
  expect(await doctor(/./)).toContain('Nothing was found');
});
