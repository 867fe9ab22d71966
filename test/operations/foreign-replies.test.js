import { describe, expect, test } from 'vitest';
import { assessment, students } from '../support/records.js';
import { createWorld } from '../support/world.js';

const PAGE = '<html><h1>Not Found</h1></html>';
const settings = { force_delete: true };

async function withOneWithdrawn() {
  const world = await createWorld({ server: {}, settings });
  world.write(
    'assessments',
    ['A', 'B', 'C'].map((id) => assessment(id)),
  );
  await world.call('sync');
  world.write('assessments', [assessment('A'), assessment('B')]);
  return world;
}

/** Answers the requests for data that `picks` chooses, until the run ends. */
async function tampered(world, operation, picks, answer) {
  world.gateway.intercept = (request) => (request.endpoint && picks(request) ? answer : undefined);
  const result = await world.call(operation);
  world.gateway.intercept = undefined;
  return result;
}

const byId = (method) => (request) =>
  request.method === method && /assessments\/./.test(request.path);

test.each([
  ['a redirect to the front page', { status: 302, headers: { location: '/' } }],
  ['a permanent redirect', { status: 301, headers: { location: '/' } }],
  ['a kept redirect to the front page', { status: 307, headers: { location: '/' } }],
  ['an error with status 200', { body: { error: 'Session expired' } }],
  ['202', { status: 202 }],
  ['204', { status: 204 }],
])('%s is no delivery', async (_, answer) => {
  const world = await createWorld({ server: {} });
  world.write('students', students(2));
  const { totals } = await tampered(world, 'send', ({ method }) => method === 'POST', answer);
  expect(totals).toMatchObject({ succeeded: 0, failed: 2 });
  await world.call('send');
  expect(await world.studentIds()).toHaveLength(2);
});

describe('a withdrawal is not forgotten', () => {
  test.each([
    ['every read gets a 404 page', ({ method }) => method === 'GET', { status: 404, body: PAGE }],
    ['every read gets an empty 404', ({ method }) => method === 'GET', { status: 404 }],
    ['the read-back gets the front page', byId('GET'), { status: 302, headers: { location: '/' } }],
    ['the read-back gets some other object', byId('GET'), { body: { error: 'Sign in' } }],
    ['the DELETE gets a 404 page', byId('DELETE'), { status: 404, body: PAGE }],
    ['the DELETE gets an empty 200', byId('DELETE'), { status: 200 }],
    ['the DELETE gets a redirect', byId('DELETE'), { status: 303, headers: { location: '/' } }],
    ['the DELETE gets an error with status 200', byId('DELETE'), { body: { error: 'Sign in' } }],
  ])('when %s', async (_, picks, answer) => {
    const world = await withOneWithdrawn();
    expect((await tampered(world, 'sync', picks, answer)).deletion.totals.failed).toBe(1);
    await world.call('sync');
    expect(await world.held('assessments')).toHaveLength(2);
  });

  test('when only the read-back gets a 404, since the collection shows the row', async () => {
    const world = await withOneWithdrawn();
    await tampered(world, 'sync', byId('GET'), { status: 404, body: PAGE });
    expect(await world.held('assessments')).toHaveLength(2);
  });
});

test('a 404 page is believed once the whole collection lacks the row', async () => {
  const world = await withOneWithdrawn();
  world.sandbox.database.tables['ed-fi/assessments'].length = 0;
  const { findings } = await tampered(world, 'sync', byId('GET'), { status: 404, body: PAGE });
  expect(findings).toMatchObject([
    { rule: 'not-deleted', message: expect.stringContaining('already') },
  ]);
  expect((await world.call('sync')).findings).toEqual([]);
});

test("one refused read-back does not block the endpoint's other deletes", async () => {
  const world = await withOneWithdrawn();
  world.write('assessments', []);
  const [{ id }] = await world.rows('assessments');
  const { deletion, findings } = await tampered(world, 'sync', ({ path }) => path.endsWith(id), {
    status: 403,
  });
  expect(deletion.totals).toMatchObject({ succeeded: 2, failed: 1 });
  expect(findings).toMatchObject([{ rule: 'api-forbidden' }]);
});
