import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { put, scratch } from '../support/cli.js';
import { student, students } from '../support/records.js';
import { asSet, CLEAN, createWorld, fixture, jsonl, readJsonl } from '../support/world.js';

const seeded = (sandbox, settings) =>
  createWorld({ sandbox: { seed: CLEAN, ...sandbox }, settings });
const withStudents = (count, sandbox) =>
  createWorld({
    sandbox: { seed: scratch({ 'students.jsonl': jsonl(students(count)) }), ...sandbox },
  });
const fetched = (world, endpoint = 'students') =>
  readJsonl(world.path('data', `${endpoint}.jsonl`));
const idsIn = (records) => records.map((record) => record.studentUniqueId);
const only = { select: ['students'] };

test.each(['5.3', '7.3', '8.0'])(
  'a portable fetch from API %s gives back the files that were loaded',
  async (apiVersion) => {
    const world = await seeded({ apiVersion, maxPageSize: 7 });
    expect((await world.cli('fetch --portable --out new/folder')).code).toBe(0);
    expect(readdirSync(world.path('new/folder'))).toEqual(readdirSync(CLEAN));
    for (const file of readdirSync(CLEAN)) {
      expect(asSet(readJsonl(world.path('new/folder', file)))).toEqual(
        asSet(readJsonl(`${CLEAN}/${file}`)),
      );
    }
  },
);

test.each([
  ['7.1', 'offset'],
  ['7.3', 'pageToken'],
])('API %s is paged in parallel by %s, in a stable order', async (apiVersion, by) => {
  const world = await withStudents(203, { apiVersion, maxPageSize: 10, latencyMs: 10 });
  await world.call('fetchRecords', only);
  expect(idsIn(fetched(world))).toEqual(idsIn(students(203)));
  expect(world.requests('GET').at(-1).query.has(by)).toBe(true);
  expect(world.gateway.mostBusy).toBeGreaterThan(3);
});

test('keys are judged for each record, and numbers keep their digits', async () => {
  const world = await createWorld();
  const body =
    '[\n {"id": "1", "a": 1.50, "_etag": "x"},\n {"id": "2", "middleName": "} {\\"", "a": 9007199254740993}\n]';
  world.gateway.intercept = ({ endpoint }) => endpoint && { body };
  await world.call('fetchRecords', only);
  expect(world.text('data/students.jsonl')).toBe(
    '{"id":"1","a":1.50,"_etag":"x"}\n{"id":"2","middleName":"} {\\"","a":9007199254740993}\n',
  );
  await world.cli('fetch -s students -k a,*Name,_* -d _e*');
  expect(world.text('data/students.jsonl')).toBe(
    '{"a":1.50}\n{"middleName":"} {\\"","a":9007199254740993}\n',
  );
});

test.each([
  ['a page fails', { status: 403 }],
  ['a page is cut off', { body: '[{"id":"1"},{"i' }],
])('the old file stays when %s', async (_, answer) => {
  const world = await withStudents(50, { apiVersion: '7.1', maxPageSize: 10 });
  world.write('students', [student('old')]);
  world.gateway.intercept = ({ query }) => (Number(query.get('offset')) > 30 ? answer : undefined);
  expect((await world.call('fetchRecords', only)).totals).toMatchObject({
    succeeded: 0,
    failed: 1,
  });
  expect(readdirSync(world.path('data'))).toEqual(['students.jsonl']);
  expect(fetched(world)).toEqual([student('old')]);
});

test('no records: no file, and an old one is kept with a warning', async () => {
  const world = await createWorld();
  world.write('students', [student('old')]);
  expect((await world.call('fetchRecords')).notices).toMatch(/old .*students.jsonl was kept/);
  expect(readdirSync(world.path('data'))).toEqual(['students.jsonl']);
});

test.each([true, false])(
  'a gateway that cuts pages short costs no row (with a count: %s)',
  async (hasCount) => {
    const world = await withStudents(25, { apiVersion: '7.1' });
    world.gateway.intercept = ({ query }) => {
      if (query.has('limit')) query.set('limit', '7');
      if (!hasCount) query.delete('totalCount');
    };
    await world.call('fetchRecords', only);
    expect(idsIn(fetched(world))).toEqual(idsIn(students(25)));
  },
);

test('a server that ignores the offset does not keep it going', async () => {
  const world = await withStudents(50, { apiVersion: '7.1', maxPageSize: 10 });
  world.gateway.intercept = ({ query }) => query.delete('offset');
  expect((await world.call('fetchRecords', only)).findings[0].message).toContain('ignores paging');
});

describe('-q', () => {
  test('skips endpoints that lack the parameter, and suggests for one that none has', async () => {
    const world = await seeded();
    const select = ['students', 'studentSchoolAssociations'];
    expect(
      (await world.call('fetchRecords', { select, query: { schoolId: 410002 } })).notices,
    ).toMatch(/Skipped.*: students\./);
    expect(fetched(world, 'studentSchoolAssociations')).toHaveLength(20);
    expect(existsSync(world.path('data/students.jsonl'))).toBe(false);
    await expect(
      world.call('fetchRecords', { select, query: { schoolid_: 1 } }),
    ).rejects.toMatchObject({ hint: 'Did you mean schoolId?' });
  });

  test('is applied locally where the server ignores it', async () => {
    const world = await seeded({ apiVersion: '7.1' });
    expect(
      (await world.call('fetchRecords', { query: { primarySchool: false } })).totals.succeeded,
    ).toBe(0);
    expect(
      (await world.call('fetchRecords', { query: { codeValue: 'Male' } })).totals.succeeded,
    ).toBe(1);
  });

  test('takes parameters that are declared through $ref', async () => {
    const world = await withStudents(5);
    await world.call('fetchRecords', {
      ...only,
      query: { minChangeVersion: (await world.rows('students'))[3]._etag },
    });
    expect(idsIn(fetched(world))).toEqual(['N3', 'N4']);
  });
});

describe('rows that change during the fetch', () => {
  async function fetchWhileWriting(apiVersion, hasChangeVersions) {
    const world = await withStudents(60, { apiVersion, maxPageSize: 10 });
    const rows = await world.rows('students');
    let pages = 0;
    world.gateway.intercept = async ({ endpoint, path }) => {
      if (!hasChangeVersions && path.includes('changeQueries')) return { status: 404 };
      if (!endpoint || ++pages < 4 || pages % 2 || pages > 14) return;
      await world.http('DELETE', `students/${rows[pages].id}`);
      await world.insert('students', [student(`N${pages + 20}`, { firstName: `Page${pages}` })]);
    };
    const result = await world.call('fetchRecords', {
      ...only,
      set: { 'connection.pool_size': 1, 'fetch.page_size': 10 },
    });
    return { ...result, ids: idsIn(fetched(world)), held: await world.studentIds() };
  }

  test.each(['7.1', '7.3'])('are neither skipped nor repeated on %s', async (apiVersion) => {
    const { ids, held, notices } = await fetchWhileWriting(apiVersion, true);
    expect(ids).toEqual(expect.arrayContaining(held));
    expect(new Set(ids).size).toBe(ids.length);
    expect(notices).not.toContain('changed while');
  });

  test('give a warning without change versions', async () => {
    expect((await fetchWhileWriting('7.1', false)).notices).toContain(
      'changed while they were read',
    );
  });
});

describe('--incremental', () => {
  const options = { ...only, incremental: true, portable: true };

  test.each(['5.3', '7.3'])('brings a file without ids up to date on %s', async (apiVersion) => {
    const world = await withStudents(30, { apiVersion, maxPageSize: 4 });
    await world.call('fetchRecords', options);
    await world.http('DELETE', `students/${(await world.rows('students'))[5].id}`);
    await world.insert('students', [student('N7', { firstName: 'Changed' }), student('new')]);
    expect((await world.call('fetchRecords', options)).totals).toMatchObject({
      succeeded: 2,
      skipped: 28,
    });
    expect(fetched(world)).toEqual(await world.held('students'));
  });

  test('drops a record that stops matching the query', async () => {
    const world = await withStudents(3);
    const filtered = { ...options, query: { firstName: 'Ada' } };
    await world.call('fetchRecords', filtered);
    await world.insert('students', [student('N1', { firstName: 'Changed' })]);
    await world.call('fetchRecords', filtered);
    expect(idsIn(fetched(world))).toEqual(['N0', 'N2']);
  });

  test('starts over when the file was edited', async () => {
    const world = await withStudents(3);
    await world.call('fetchRecords', options);
    put(world.path('data/students.jsonl'), '');
    await world.call('fetchRecords', options);
    expect(fetched(world)).toEqual(students(3));
  });
});

test('--follow-refs gives a folder that validates on its own, and no more', async () => {
  const world = await seeded({}, { validate: { methods: '*', references: { remote: false } } });
  await world.cli([
    'fetch',
    '-s',
    'studentAssessments,studentSectionAssociations',
    '-q',
    '{"studentUniqueId":"S1003"}',
    '--follow-refs',
    '--portable',
  ]);
  expect(idsIn(fetched(world))).toEqual(['S1003']);
  expect(fetched(world, 'objectiveAssessments').map((each) => each.identificationCode)).toEqual([
    'Fractions',
    'Number',
  ]);
  expect(fetched(world, 'schools')).toHaveLength(1);
  const other = await createWorld({
    data: world.path('data'),
    settings: { validate: { methods: '*', references: { remote: false } } },
  });
  expect((await other.call('send', { validate: true })).findings).toEqual([]);
});

test('count leaves zeros out of its table, and keeps them in its file', async () => {
  const world = await seeded({}, { count: { separator: ',' } });
  const { stdout } = await world.cli(
    'count -s students,raceDescriptors,schools --results-file c.csv',
  );
  expect(stdout).toBe(`Records,Endpoint\n${fixture('students').length},students\n2,schools\n`);
  expect(world.text('c.csv')).toBe('Records,Endpoint\n0,raceDescriptors\n40,students\n2,schools\n');
});
