import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { put } from '../support/cli.js';
import { assessment, student, students } from '../support/records.js';
import { createWorld, jsonl } from '../support/world.js';

async function synced(endpoint, records, server = {}, settings = {}) {
  const world = await createWorld({ server, settings: { force_delete: true, ...settings } });
  world.write(endpoint, records);
  await world.call('sync');
  return world;
}

describe.each([true, false])('a respelt key, where the server gives ids: %s', (givesIds) => {
  test('keeps its row on SQL Server', async () => {
    const world = await synced('assessments', [assessment('Reading-1')], {
      engine: 'sqlserver',
      givesIds,
    });
    for (const record of [assessment('READING-1', 'New'), assessment('Reading-1')]) {
      world.write('assessments', [record]);
      await world.call('sync');
      expect(await world.held('assessments')).toEqual([
        assessment('Reading-1', record.assessmentTitle),
      ]);
    }
    expect(world.requests('DELETE')).toEqual([]);
  });

  test('is an add and a delete on PostgreSQL', async () => {
    const world = await synced('assessments', [assessment('Reading-1')], { givesIds });
    world.write('assessments', [assessment('READING-1')]);
    await world.call('sync');
    expect(await world.held('assessments')).toEqual([assessment('READING-1')]);
  });
});

test('a respelt record is deleted when it leaves, though its row keeps the first spelling', async () => {
  const world = await synced('assessments', [assessment('ab')], { engine: 'sqlserver' });
  for (const records of [[assessment('AB')], []]) {
    world.write('assessments', records);
    await world.call('sync');
  }
  expect(await world.held('assessments')).toEqual([]);
});

test('deleting a row by one spelling ends the trust in the other', async () => {
  const world = await synced('assessments', [assessment('ab')], { engine: 'sqlserver' });
  world.write('assessments', [assessment('AB')]);
  await world.call('send');
  put(world.path('old/assessments.jsonl'), jsonl([assessment('ab')]));
  await world.call('deleteRecords', { set: { data_dir: world.path('old') } });
  await world.call('send');
  expect(await world.held('assessments')).toEqual([assessment('AB')]);
});

test('--verify reports two keys that share a row, though it sends only one', async () => {
  const world = await createWorld({ server: { engine: 'sqlserver' } });
  world.write('assessments', [assessment('ab')]);
  world.write('students', students(1));
  await world.call('send');
  world.write('assessments', [assessment('ab'), assessment('AB', 'Other')]);
  const { findings } = await world.call('send', { verify: true });
  expect(findings.map(({ rule }) => rule)).toEqual(['overwritten', 'overwritten']);
});

test('a send in doubt under one spelling ends the trust in the other', async () => {
  const world = await synced('assessments', [assessment('ab')], { engine: 'sqlserver' });
  const set = { data_dir: world.path('other') };
  const writeOther = (title) =>
    put(world.path('other/assessments.jsonl'), jsonl([assessment('AB', title)]));
  writeOther('First');
  await world.call('send', { set });
  await world.call('send');
  writeOther('Second');
  await world.killAfterFirstRequest('send --set data_dir other');
  await world.call('send');
  expect(await world.held('assessments')).toEqual([assessment('ab')]);
});

test.each(['--verify', '--force'])(
  'what a killed send %s did not reach is sent by the next run',
  async (flag) => {
    const world = await synced('students', students(3));
    world.write('assessments', [assessment('A')]);
    world.sandbox.database.tables['ed-fi/students'].length = 0;
    const run = world.cli(`send ${flag}`);
    world.gateway.intercept = ({ method, endpoint }) => {
      if (endpoint && method === 'POST') return run.child.kill('SIGKILL') && 'drop';
    };
    await run;
    world.gateway.intercept = undefined;
    await world.call('send');
    expect(await world.studentIds()).toHaveLength(3);
  },
);

test('a record is sent again after a DELETE whose reply was lost and whose retry was refused', async () => {
  const world = await synced('students', students(2));
  world.write('students', students(1));
  world.gateway.intercept = ({ method }, pass) => {
    if (method !== 'DELETE') return;
    return world.requests('DELETE').length === 1 ? pass().then(() => 'drop') : { status: 429 };
  };
  await world.call('sync');
  world.write('students', students(2));
  await world.call('sync');
  expect(await world.studentIds()).toEqual(['N0', 'N1']);
});

test.each(['sync', 'send'])(
  "a %s waits for another run's DELETE of its record",
  async (operation) => {
    const world = await synced('students', students(2));
    world.write('students', students(1));
    put(world.path('other/students.jsonl'), jsonl([student('N1')]));
    let second;
    world.gateway.intercept = async ({ method }) => {
      if (method !== 'DELETE') return;
      second = world.call(operation, { set: { data_dir: world.path('other') } });
      await Promise.race([second, sleep(300)]);
    };
    await world.call('sync');
    await second;
    expect(await world.studentIds()).toEqual(['N0', 'N1']);
  },
);

test('of two sends that overlap with different content, neither is trusted', async () => {
  const world = await synced('students', [student('N0')]);
  world.write('students', [student('N0', { firstName: 'Slow' })]);
  put(world.path('other/students.jsonl'), jsonl([student('N0', { firstName: 'Quick' })]));
  world.gateway.intercept = async ({ body }, pass) => {
    if (!body.includes('Slow')) return;
    const answer = await pass();
    world.gateway.intercept = undefined;
    await world.call('send', { set: { data_dir: world.path('other') } });
    return answer;
  };
  await world.call('send');
  await world.call('send');
  expect(await world.held('students')).toMatchObject([{ firstName: 'Slow' }]);
});

test('an update or a delete under another client id ends the trust of the first', async () => {
  const world = await synced('students', students(2));
  const set = { 'edfi_api.client_id': 'second' };
  world.write('students', [student('N0', { firstName: 'Other' })]);
  await world.call('send', { set });
  world.write('students', [student('N1')]);
  await world.call('deleteRecords', { set });
  world.write('students', students(2));
  await world.call('send');
  expect(await world.held('students')).toEqual(students(2));
});
