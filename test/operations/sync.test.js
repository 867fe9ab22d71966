import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { put } from '../support/cli.js';
import { enrollment, student, students } from '../support/records.js';
import { CLEAN, createWorld, fixture, jsonl } from '../support/world.js';

async function synced(count, options = {}) {
  const world = await createWorld({
    ...options,
    settings: { force_delete: true, ...options.settings },
  });
  world.write('students', students(count));
  await world.call('sync');
  return world;
}

test('sends, deletes what has left, and then has nothing to do', async () => {
  const world = await createWorld({ data: CLEAN, sandbox: { requireEnrollment: true } });
  await world.call('sync');
  await world.insert('studentSchoolAssociations', [enrollment('S1001')]);
  for (const endpoint of [
    'students',
    'studentSectionAssociations',
    'studentSchoolAttendanceEvents',
  ]) {
    world.write(endpoint, fixture(endpoint).slice(0, -1));
  }
  const [moved, ...rest] = fixture('studentSchoolAssociations').slice(0, -1);
  world.write('studentSchoolAssociations', [{ ...moved, entryDate: '2025-08-26' }, ...rest]);

  const plan = await world.cli('sync --dry-run');
  expect(plan.stdout.match(/^would \w+/gm)).toEqual([
    'would send',
    ...Array(5).fill('would delete'),
  ]);
  expect((await world.cli('sync')).code).toBe(1);
  expect((await world.cli('sync --results-file r.json', { input: 'yes\n' })).code).toBe(0);
  expect(world.json('r.json').total_records_deleted).toBe(5);
  expect(await world.studentIds()).toHaveLength(39);
  const held = await world.held('studentSchoolAssociations');
  expect(
    held
      .filter((each) => each.studentReference.studentUniqueId === 'S1001')
      .map((each) => each.entryDate),
  ).toEqual(['2025-09-01', '2025-08-26']);
  expect((await world.cli('sync')).code).toBe(99);
});

describe('never deletes', () => {
  test('what plain send delivered, or another data set still claims', async () => {
    const world = await synced(3);
    put(world.path('other/students.jsonl'), jsonl([student('N1')]));
    put(world.path('sent/students.jsonl'), jsonl([student('sent')]));
    const other = { set: { data_dir: world.path('other') } };
    await world.call('sync', other);
    await world.call('send', { set: { data_dir: world.path('sent') } });
    world.write('students', []);
    await world.call('sync');
    expect(await world.studentIds()).toEqual(['N1', 'sent']);
    put(world.path('other/students.jsonl'), '');
    await world.call('sync', other);
    expect(await world.studentIds()).toEqual(['sent']);
  });

  test('a record that someone else has put in place of ours, or given another key', async () => {
    const world = await synced(1, { sandbox: { seed: CLEAN } });
    world.write('studentSchoolAssociations', [enrollment('S1001')]);
    await world.call('sync');
    await world.http('DELETE', `students/${(await world.rows('students')).at(-1).id}`);
    await world.insert('students', students(1));
    const { id } = (await world.rows('studentSchoolAssociations')).at(-1);
    await world.http('PUT', `studentSchoolAssociations/${id}`, enrollment('S1002'));
    world.write('students', []);
    world.write('studentSchoolAssociations', []);
    await world.call('sync');
    expect(world.requests('DELETE')).toEqual([]);
  });

  test('for a missing or unselected file, though a renamed one still counts', async () => {
    const world = await synced(2);
    world.write('students/east.jsonl', students(2, 10));
    world.write('contacts', []);
    await world.call('sync');
    rmSync(world.path('data/students/east.jsonl'));
    expect((await world.call('sync')).findings[0].message).toContain(
      'students/east.jsonl is missing',
    );
    world.write('students', students(1));
    await world.call('sync', { select: ['contacts'] });
    rmSync(world.path('data/students.jsonl'));
    await world.call('sync');
    expect(await world.studentIds()).toHaveLength(4);
    world.write('students/renamed.jsonl', students(1));
    await world.call('sync');
    expect(await world.studentIds()).toEqual(['N0', 'N10', 'N11']);
  });

  test.each([
    ['an unreadable line', '{"studentUniqueId":"N2","firstN'],
    ['a record without its key', { firstName: 'A' }],
    ['a failed send', student('new', { birthDate: 'x' })],
  ])('after %s', async (_, line) => {
    const world = await synced(3, { settings: { validate: { methods: [] } } });
    world.write('students', [student('N0'), line]);
    expect((await world.call('sync', { skipInvalid: true })).refusal.message).toContain(
      'Nothing was deleted',
    );
    expect(await world.studentIds()).toHaveLength(3);
  });
});

test.each([
  [30, 10, '', true],
  [120, 12, '', true],
  [120, 13, '', false],
  [30, 11, '--max-delete 11', true],
  [30, 2, '--max-delete 1', false],
  [30, 15, '--set sync.max_delete 50%', true],
  [30, 2, '--max-delete 5%', false],
])('of %d records, dropping %d with "%s" deletes: %s', async (count, dropped, flags, deletes) => {
  const world = await synced(count);
  world.write('students', students(count - dropped));
  expect((await world.cli(`sync ${flags}`)).code).toBe(deletes ? 0 : 1);
  expect(await world.studentIds()).toHaveLength(deletes ? count - dropped : count);
});

test('sync.name follows a data set to another folder', async () => {
  const world = await synced(2, { settings: { sync: { name: 'roster' } } });
  put(world.path('monday/students.jsonl'), jsonl(students(1)));
  await world.call('sync', { set: { data_dir: world.path('monday') } });
  expect(await world.studentIds()).toEqual(['N0']);
});

test('needs state_dir', async () => {
  const world = await createWorld({ settings: { state_dir: undefined } });
  await expect(world.call('sync')).rejects.toThrow(/needs state_dir/);
});

test.each(['send', 'sync'])(
  '%s --verify repairs what others changed or removed, and only that',
  async (command) => {
    const world = await synced(4);
    await world.insert('students', [student('N0', { firstName: 'Tampered' })]);
    await world.http(
      'DELETE',
      `students/${(await world.rows('students')).find((row) => row.studentUniqueId === 'N1').id}`,
    );
    expect((await world.cli(`${command} --verify`)).code).toBe(0);
    expect(world.requests('POST')).toHaveLength(6);
    expect((await world.call('diff', { exact: true })).totals.failed).toBe(0);
  },
);

test('a record that arrived just before a kill is deleted once it leaves the files', async () => {
  const world = await synced(1, { settings: { connection: { pool_size: 1 } } });
  await world.insert('students', [student('theirs', { firstName: 'Theirs' })]);
  world.write('students', [...students(2), student('theirs')]);
  await world.killAfterFirstRequest('sync');
  expect(JSON.parse((await world.cli('status --json')).stdout).apis[0]).toMatchObject({
    endpoints: [{ delivered: 1, unsent: 2 }],
    runs: [{ outcome: 'unfinished' }, { outcome: 'succeeded' }],
  });
  world.write('students', students(1));
  await world.call('sync');
  expect(await world.studentIds()).toEqual(['N0', 'theirs']);
});

test('status answers from the ledger alone', async () => {
  const world = await createWorld();
  world.write('students', [...students(2), student('typo ')]);
  await world.call('send');
  world.gateway.log.length = 0;
  expect((await world.cli('status')).stdout).toMatch(
    /students +2 +1 +0\n.*send failed: 2 done, 1 failed/s,
  );
  expect(world.gateway.log).toEqual([]);
  world.write('students', [...students(2), student('typo')]);
  await world.call('send');
  expect((await world.cli('status')).stdout).toMatch(/students +3 +0 +0\n/);
});
