import { expect, test } from 'vitest';
import { student, students } from '../support/records.js';
import { createWorld, readJsonl } from '../support/world.js';

const select = ['students'];
const using = (choice) => ({ select, set: { 'edfi_api.use_snapshot': String(choice) } });
const namingTheSetting = (words) => ({
  message: expect.stringMatching(new RegExp(`(?=.*edfi_api.use_snapshot).*${words}`)),
});

async function worldOf(apiVersion) {
  const world = await createWorld({ sandbox: { apiVersion } });
  const snapshots = (method) => fetch(`${world.sandbox.url}/sandbox/snapshots`, { method });
  const take = async () => (await (await snapshots('POST')).json()).snapshotIdentifier;
  return { ...world, take, drop: () => snapshots('DELETE') };
}

test.each(['5.3', '7.3'])('on %s, only the commands that just read use it', async (apiVersion) => {
  const world = await worldOf(apiVersion);
  await expect(world.call('count', using(true))).rejects.toMatchObject(namingTheSetting(''));
  await world.take();
  await world.insert('students', students(2));
  await world.take();
  await world.insert('students', [student('N0', { firstName: 'Live' }), student('late')]);

  expect((await world.call('count', using(true))).totals.succeeded).toBe(2);
  await world.call('fetchRecords', { ...using(true), incremental: true, portable: true });
  expect(readJsonl(world.path('data/students.jsonl'))).toEqual(students(2));
  expect((await world.call('diff', { ...using(true), exact: true })).findings).toEqual([]);

  await world.call('send', { ...using(true), verify: true });
  expect(await world.held('students')).toEqual([...students(2), student('late')]);
});

test('6.1 reads a named snapshot, and stops when it goes', async () => {
  const world = await worldOf('6.1');
  await world.insert('students', students(1));
  const first = await world.take();
  await world.insert('students', students(3));
  await world.take();
  expect((await world.call('count', using(first))).totals.succeeded).toBe(1);
  world.gateway.intercept = async ({ endpoint }) => void (endpoint && (await world.drop()));
  await expect(world.call('fetchRecords', using(first))).rejects.toMatchObject(
    namingTheSetting('410'),
  );
});

test('the newest is chosen by its time, once', async () => {
  const world = await worldOf('6.1');
  const body = [
    { id: '1', snapshotIdentifier: 'older', snapshotDateTime: '2025-01-09T00:00:00Z' },
    { id: '2', snapshotIdentifier: 'newer', snapshotDateTime: '2025-01-10T00:00:00Z' },
  ];
  world.gateway.intercept = ({ path }, pass) => {
    if (path.endsWith('/snapshots')) return { body: body.splice(0) };
    return path.includes('availableChange')
      ? { body: {} }
      : path.startsWith('/data')
        ? { body: [] }
        : pass();
  };
  await world.call('count', { ...using(true), select: ['students', 'schools'] });
  const sent = world.requests('GET').map(({ headers }) => headers['snapshot-identifier']);
  expect(new Set(sent)).toEqual(new Set(['newer']));
});

test.each([
  ['8.0', true, 'has no snapshots'],
  ['7.3', 'monday', 'no identifiers'],
])('%s refuses %s before it reads anything', async (apiVersion, choice, words) => {
  const world = await worldOf(apiVersion);
  await expect(world.call('fetchRecords', using(choice))).rejects.toMatchObject(
    namingTheSetting(words),
  );
  expect(world.requests('GET')).toEqual([]);
});
