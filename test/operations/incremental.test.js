import { copyFileSync, existsSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Database from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { startSandbox } from '../../dist/index.js';
import { projectPath, put, scratch } from '../support/cli.js';
import { enrollment, range, student, students } from '../support/records.js';
import { CLEAN, createWorld, jsonl, withoutServerFields } from '../support/world.js';

const SECTIONS = 'studentSectionAssociations';
const ENROLLMENTS = 'studentSchoolAssociations';

const seeded = (sandbox) => createWorld({ sandbox: { seed: CLEAN, ...sandbox } });
const linesOf = (file) => (existsSync(file) ? readFileSync(file, 'utf8') : '').split('\n').sort();

/** Fetches incrementally, and holds the files against a full fetch. */
async function update(world, options) {
  const result = await world.call('fetchRecords', { ...options, incremental: true });
  const out = scratch();
  await world.call('fetchRecords', { ...options, out });
  expect(result.totals.failed).toBe(0);
  for (const name of options.select.map((endpoint) => `${endpoint}.jsonl`))
    expect(linesOf(world.path('data', name)), name).toEqual(linesOf(join(out, name)));
  return result;
}

const replace = (world, endpoint, row, change) =>
  world.http('PUT', `${endpoint}/${row.id}`, { ...withoutServerFields(row), ...change });

async function repost(world, endpoint, row, change) {
  await world.http('DELETE', `${endpoint}/${row.id}`);
  await world.http('POST', endpoint, { ...withoutServerFields(row), ...change });
}

test('applies the deletes of 5.3, which capitalizes their names', async () => {
  const world = await seeded({ apiVersion: '5.3' });
  await update(world, { select: [SECTIONS] });
  await world.http('DELETE', `${SECTIONS}/${(await world.rows(SECTIONS))[0].id}`);
  expect((await update(world, { select: [SECTIONS] })).notices).toBe('');
});

test.each([
  ['5.3', 1, {}],
  ['6.1', 2, { query: { schoolId: 410001 }, portable: true }],
  ['7.3', 3, { dropKeys: ['id', '*Reference'] }],
])('equals a full fetch after random changes on %s', async (apiVersion, seed, options) => {
  const world = await seeded({ apiVersion, requireEnrollment: true });
  let state = seed;
  const pick = (list) => {
    state = (state * 48_271) % 2_147_483_647;
    return list[state % list.length];
  };
  const on = (endpoint, act) => async (n) => act(endpoint, pick(await world.rows(endpoint)), n);
  const changing = (endpoint, change) =>
    on(endpoint, (_, row, n) => replace(world, endpoint, row, change(n)));
  const deleting = (endpoint) =>
    on(endpoint, (_, { id }) => world.http('DELETE', `${endpoint}/${id}`));
  const changes = [
    changing('students', (n) => ({ studentUniqueId: `R${n}` })),
    changing('students', (n) => ({ firstName: `F${n}` })),
    changing('sessions', (n) => ({ sessionName: `S${n}` })),
    changing('classPeriods', (n) => ({ classPeriodName: `P${n}` })),
    changing(ENROLLMENTS, () => ({ schoolReference: { schoolId: pick([410001, 410002]) } })),
    changing(SECTIONS, () => ({ homeroomIndicator: pick([true, false]) })),
    on('gradeLevelDescriptors', (endpoint, row) =>
      replace(world, endpoint, row, { description: 'x' }),
    ),
    deleting(ENROLLMENTS),
    deleting(SECTIONS),
    on(SECTIONS, (endpoint, row) => repost(world, endpoint, row)),
    on(ENROLLMENTS, (endpoint, row) => repost(world, endpoint, row)),
    (n) => world.http('POST', ENROLLMENTS, enrollment(`S10${10 + (n % 30)}`)),
  ];
  const select = [ENROLLMENTS, SECTIONS, 'sections', ...(options.query ? [] : ['students'])];
  let spared = 0;
  for (const round of range(4)) {
    spared += (await update(world, { ...options, select })).totals.skipped;
    for (const n of range(3, round * 3)) await pick(changes)(n);
  }
  expect(spared).toBeGreaterThan(0);
});

describe('starts over, and says why', () => {
  test('after a key change at any distance, but not after a plain update', async () => {
    const world = await seeded({ apiVersion: '7.1' });
    const options = { select: [SECTIONS, 'sections'] };
    await update(world, options);
    const [person] = await world.rows('students');
    await replace(world, 'students', person, { firstName: 'Other' });
    expect(await update(world, options)).toMatchObject({ notices: '', totals: { succeeded: 0 } });

    await replace(world, 'students', person, { studentUniqueId: 'corrected' });
    await replace(world, 'classPeriods', (await world.rows('classPeriods'))[0], {
      classPeriodName: 'Z',
    });
    const { notices } = await update(world, options);
    expect(notices).toContain(`${SECTIONS} again: a key in students has changed`);
    expect(notices).toContain('sections again: a key in classPeriods has changed');
  });

  test('for what the API reports, or will not', async () => {
    const world = await seeded();
    const options = { select: [SECTIONS] };
    const entry = { body: [{ id: 'a1', changeVersion: 9999, oldKeyValues: {}, newKeyValues: {} }] };
    const versions = (oldestChangeVersion, newestChangeVersion) => ({
      body: { oldestChangeVersion, newestChangeVersion },
    });
    const cases = [
      ['/sessions/keyChanges', entry, 'a key in sessions has changed'],
      [`/${SECTIONS}/keyChanges`, entry, 'one of their keys has changed'],
      [`/${SECTIONS}/deletes`, { status: 500 }, 'does not show its deletes'],
      ['/availableChangeVersions', versions(9000, 9999), 'no longer reach back'],
      ['/availableChangeVersions', versions(0, 5), 'have gone back'],
      ['/token_info', { body: { namespace_prefixes: ['uri://new'] } }, 'permissions have changed'],
    ];
    const run = () => world.call('fetchRecords', { ...options, incremental: true });
    await run();
    for (const [end, answer, reason] of cases) {
      world.gateway.intercept = ({ path }) => (path.endsWith(end) ? answer : undefined);
      expect((await run()).notices).toContain(reason);
    }
  });

  test('when a person has changed and key changes are forbidden', async () => {
    const world = await seeded();
    world.gateway.intercept = ({ path }) =>
      path.endsWith('/keyChanges') ? { status: 403 } : undefined;
    const options = { select: [ENROLLMENTS] };
    await update(world, options);
    expect((await update(world, options)).notices).toBe('');
    await replace(world, 'students', (await world.rows('students'))[30], { studentUniqueId: 'x' });
    expect((await update(world, options)).notices).toContain('whether a key in students');
  });

  test('when one student is hidden and another revealed, or a descriptor has changed', async () => {
    const world = await seeded({ requireEnrollment: true });
    await world.insert('students', [student('late')]);
    const options = { select: ['students'] };
    await update(world, options);
    await world.http('DELETE', `${ENROLLMENTS}/${(await world.rows(ENROLLMENTS))[30].id}`);
    await world.insert(ENROLLMENTS, [enrollment('late')]);
    expect((await update(world, options)).notices).toContain('hidden some people');
    const [sex] = await world.rows('sexDescriptors');
    await replace(world, 'sexDescriptors', sex, { codeValue: sex.codeValue.toUpperCase() });
    expect((await update(world, options)).notices).toContain('sexDescriptors have changed');
  });

  test.each(['old', 'new'])(
    'after a restore, where the %s database has a write of its own',
    async (side) => {
      const [db, copy] = ['live', 'copy'].map((name) => join(scratch(), name));
      await (
        await startSandbox({ db, seed: scratch({ 'students.jsonl': jsonl(students(90)) }) })
      ).close();
      copyFileSync(db, copy);
      const [old, restored] = [
        await createWorld({ sandbox: { db } }),
        await createWorld({ sandbox: { db: copy } }),
      ];
      await (side === 'old' ? old : restored).insert('students', [
        student('N50', { middleName: 'B' }),
      ]);
      for (const { insert } of [old, restored])
        await insert(
          'contacts',
          range(side === 'old' ? 2 : 1).map((n) => ({ ...student(), contactUniqueId: `${n}` })),
        );
      await restored.insert('staffs', [{ ...student(), staffUniqueId: '1' }]);
      const options = { select: ['students'], query: { firstName: 'Ada' } };
      await update(old, options);
      old.gateway.target = restored.sandbox.url;
      expect((await update(old, options)).notices).toContain('as after a rebuild');
    },
  );

  test('after an edit that keeps size and time, and for another query', async () => {
    const world = await createWorld();
    await world.insert('students', students(2));
    const [options, file] = [{ select: ['students'] }, world.path('data/students.jsonl')];
    await update(world, options);
    const { atime, mtime } = statSync(file);
    put(file, readFileSync(file, 'utf8').replace('Ada', 'Eve'));
    utimesSync(file, atime, mtime);
    expect((await update(world, options)).notices).toContain('the file has changed');
    const none = { ...options, query: { firstName: 'Nobody' } };
    expect((await update(world, none)).notices).toContain('the query');
  });

  test('from a bookmark of ledger format 1', async () => {
    const world = await createWorld();
    await world.insert('students', students(2));
    const file = world.path('state/ledger.sqlite');
    put(file, gunzipSync(readFileSync(projectPath('test/state/format-1/ledger.sqlite.gz'))));
    const ledger = new Database(file);
    ledger
      .prepare(`INSERT INTO bookmarks VALUES (?, 0, 1, 'request', 1, '1@1', '["a1"]')`)
      .run(world.path('data/students.jsonl'));
    ledger.close();
    expect((await update(world, { select: ['students'] })).notices).toContain('earlier lightbeam');
  });
});

test('a record deleted and posted again loses its old line, with no full fetch', async () => {
  const world = await seeded();
  const options = { select: [SECTIONS], query: { schoolId: 410001 } };
  await update(world, options);
  await repost(world, SECTIONS, (await world.rows(SECTIONS))[0]);
  expect(await update(world, options)).toMatchObject({ notices: '', totals: { succeeded: 1 } });
});

test('starts over when a restore has undone a key change', async () => {
  const world = await seeded();
  const select = [ENROLLMENTS];
  await replace(world, 'students', (await world.rows('students'))[0], { studentUniqueId: 'FIXED' });
  await update(world, { select });
  expect((await update(world, { select })).totals.succeeded).toBe(0);
  world.gateway.intercept = ({ path }) => (path.endsWith('/keyChanges') ? { body: [] } : undefined);
  expect((await update(world, { select })).notices).toContain('as after a restore');
});
