import { expect, test } from 'vitest';
import { assessment, students } from '../support/records.js';
import { CLEAN, createWorld, fixture, readJsonl } from '../support/world.js';

const isCount = ({ query }) => query.has('totalCount');
const isPartitions = ({ path }) => path.endsWith('/partitions');

async function loaded(sandbox) {
  const settings = { force_delete: true, fetch: { page_size: 3 }, connection: { num_retries: 5 } };
  const world = await createWorld({ data: CLEAN, settings, sandbox });
  await world.call('send');
  world.gateway.log.length = 0;
  return world;
}

test('a count that times out stops nothing', async () => {
  const world = await loaded({ apiVersion: '6.1' });
  world.gateway.intercept = (request) => (isCount(request) ? { status: 504 } : undefined);
  const { length } = fixture('students');

  await world.call('fetchRecords', { select: ['students'], set: { data_dir: world.path('copy') } });
  expect(readJsonl(world.path('copy/students.jsonl'))).toHaveLength(length);
  expect(world.gateway.log.filter(isCount)).toHaveLength(1);
  expect((await world.call('count', { select: ['students'] })).totals.succeeded).toBe(length);
  expect((await world.call('diff')).findings).toEqual([]);

  const name = 'studentSchoolAssociations';
  const set = { data_dir: world.path('enrolments'), 'validate.methods': '*' };
  await world.call('fetchRecords', { select: [name], set, dropKeys: ['id'] });
  const { totals } = await world.call('validate', { set });
  expect(totals).toMatchObject({ succeeded: fixture(name).length, unchecked: 0, failed: 0 });

  expect((await world.call('truncate')).totals.failed).toBe(0);
  expect(await world.rows('schools')).toEqual([]);
});

test('partitions that fail are asked for once in a run', async () => {
  const world = await loaded({ apiVersion: '7.3' });
  world.gateway.intercept = (request) => (isPartitions(request) ? { status: 500 } : undefined);
  const select = ['students', 'studentSchoolAssociations'];
  const set = { data_dir: world.path('copy'), 'connection.pool_size': 1 };
  const { totals } = await world.call('fetchRecords', { select, set });
  expect(totals.succeeded).toBe(select.flatMap(fixture).length);
  expect(world.gateway.log.filter(isPartitions)).toHaveLength(1);
});

test.each([{ status: 403 }, { status: 401 }, { status: 200, body: '<html>Too slow</html>' }])(
  'a count that is answered with %j gives way to plain pages',
  async (answer) => {
    const world = await createWorld({ server: {} });
    await world.insert('students', students(3));
    world.gateway.intercept = (request) => (isCount(request) ? answer : undefined);
    for (const operation of ['fetchRecords', 'count'])
      expect((await world.call(operation, { select: ['students'] })).totals.succeeded).toBe(3);
  },
);

test('diff exits 3 and not 1 when one of its endpoints is down', async () => {
  const world = await createWorld({ server: {} });
  world.write('students', students(2));
  world.write('assessments', [assessment('a')]);
  await world.call('send');
  world.gateway.intercept = ({ endpoint }) =>
    endpoint === 'students' ? { status: 503 } : undefined;
  expect((await world.cli('diff')).code).toBe(3);
});

test('a count waits when the server asks it to', async () => {
  const world = await createWorld({ server: {} });
  await world.insert('students', students(2));
  world.gateway.intercept = (request) =>
    isCount(request) && world.requests('GET').length === 1 ? { status: 429 } : undefined;
  expect((await world.call('count', { select: ['students'] })).totals.succeeded).toBe(2);
  expect(world.requests('GET').map(isCount)).toEqual([true, true]);
});

test('a page that is over the limit of a reply is asked for in smaller ones', async () => {
  const world = await createWorld({ server: {}, settings: { limits: { reply_size: '100KB' } } });
  await world.insert('students', students(3));
  world.gateway.intercept = ({ query }) =>
    query.get('limit') > 30 ? { body: ' '.repeat(200_000) } : undefined;
  expect((await world.call('fetchRecords', { select: ['students'] })).totals.succeeded).toBe(3);
});
