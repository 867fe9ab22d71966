import { expect, test } from 'vitest';
import { students } from '../support/records.js';
import { CLEAN, createWorld } from '../support/world.js';

test('token_cache shares a token between runs, and replaces one that is refused', async () => {
  const world = await createWorld({ settings: { edfi_api: { token_cache: true } } });
  await world.call('count');
  await world.call('count');
  expect(world.tokens()).toBe(1);
  world.gateway.target = (await createWorld()).sandbox.url;
  await world.call('count');
  expect(world.tokens()).toBe(2);
});

test('access_token needs no credentials', async () => {
  const world = await createWorld();
  await world.call('count');
  const token = world.requests('GET')[0].headers.authorization.split(' ')[1];
  const using = (access_token) => ({
    set: { edfi_api: { base_url: world.gateway.url, access_token } },
  });
  world.write('students', students(1));
  expect((await world.call('send', using(token))).totals.succeeded).toBe(1);
  await expect(world.call('count', using('stale'))).rejects.toThrow(
    /refused edfi_api.access_token/,
  );
  expect(world.tokens()).toBe(1);
});

test('profile sets the content types of resources, and not of descriptors', async () => {
  const world = await createWorld({
    data: CLEAN,
    settings: { edfi_api: { profile: 'Roster-Only' } },
  });
  const select = ['students', 'sexDescriptors'];
  await world.call('send', { select });
  await world.call('count', { select });
  expect(world.requests('POST', 'students')[0].headers['content-type']).toBe(
    'application/vnd.ed-fi.student.roster-only.writable+json',
  );
  expect(world.requests('GET', 'students')[0].headers.accept).toBe(
    'application/vnd.ed-fi.student.roster-only.readable+json',
  );
  expect(world.requests('POST', 'sexDescriptors')[0].headers['content-type']).toBe(
    'application/json',
  );
});

test('a scope has its own token and its own ledger', async () => {
  const world = await createWorld({ settings: { edfi_api: { token_cache: true } } });
  world.write('students', students(1));
  const send = async (scope, force) =>
    (await world.call('send', { force, set: { 'edfi_api.scope': scope } })).totals.succeeded;
  expect([await send('1'), await send('a b&c'), await send('1'), await send('1', true)]).toEqual([
    1, 1, 0, 1,
  ]);
  const forms = world.gateway.log.filter(({ path }) => path === '/oauth/token');
  expect(forms.map(({ body }) => new URLSearchParams(body).get('scope'))).toEqual(['1', 'a b&c']);

  world.gateway.intercept = ({ path }) =>
    path === '/oauth/token' ? { status: 400, body: { error: 'invalid_scope' } } : undefined;
  await expect(send('3')).rejects.toMatchObject({
    hint: expect.stringContaining('edfi_api.scope'),
  });
});
