import { renameSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { put } from '../support/cli.js';
import { assessment, student, students } from '../support/records.js';
import { createWorld } from '../support/world.js';

async function synced(files, settings) {
  const world = await createWorld({ server: {}, settings: { force_delete: true, ...settings } });
  for (const [name, records] of Object.entries(files)) world.write(name, records);
  await world.call('sync');
  return world;
}

const rules = ({ findings }) => findings.map(({ rule }) => rule);

describe('the guard', () => {
  test.each([30, 5])(
    "stops another district's file before it replaces %d records",
    async (count) => {
      const world = await synced({ students: students(count) });
      world.write('students', students(300, 1000));
      for (const _ of ['once', 'again']) {
        expect((await world.call('sync')).refusal.message).toContain('Nothing was sent');
      }
      expect(await world.studentIds()).toHaveLength(count);
      await world.call('sync', { maxDelete: '100%' });
      expect(await world.studentIds()).toHaveLength(300);
    },
  );

  test.each([
    ['under a standing limit', 'students/a.jsonl', { sync: { max_delete: 50 } }, 0],
    ['under another name', 'students/theirs.jsonl', {}, 0],
    ["as one school's among many", 'students/a.jsonl', {}, 300],
  ])('stops a wrong file %s', async (_, name, settings, others) => {
    const world = await synced(
      { 'students/a.jsonl': students(20), 'students/b.jsonl': students(others, 100) },
      settings,
    );
    rmSync(world.path('data/students/a.jsonl'));
    world.write(name, students(40, 1000));
    expect((await world.call('sync')).refusal.message).toContain('Nothing was sent');
    expect(await world.studentIds()).toHaveLength(20 + others);
  });

  test('measures against the last sync that passed it', async () => {
    const world = await synced({ students: students(40) });
    world.write('students', [...students(25), ...students(200, 1000)]);
    for (const _ of ['once', 'again']) {
      expect((await world.call('sync')).refusal.message).toContain('15 of 40');
    }
    expect(world.requests('DELETE')).toEqual([]);
  });
});

describe('a file that fails to arrive', () => {
  test.each([
    ['one pupil has moved', 20, 1, students(5, 100)],
    ['most of its pupils have moved', 3, 2, students(5, 100)],
    ['they have moved to a file that was empty', 3, 2, []],
  ])('keeps its records when %s', async (_, count, moved, south) => {
    const world = await synced({
      'students/north.jsonl': students(count),
      'students/south.jsonl': south,
    });
    rmSync(world.path('data/students/north.jsonl'));
    world.write('students/south.jsonl', [...south, ...students(moved)]);
    for (const _ of ['once', 'again'])
      expect(rules(await world.call('sync'))).toEqual(['missing-file']);
    expect(world.requests('DELETE')).toEqual([]);
  });

  test("keeps its records when half have moved to another file's new name", async () => {
    const world = await synced({
      'students/north-1.jsonl': students(20),
      'students/south-1.jsonl': students(4, 20),
    });
    rmSync(world.path('data/students'), { recursive: true });
    world.write('students/north-2.jsonl', students(22));
    expect(rules(await world.call('sync'))).toEqual(['missing-file']);
    expect(world.requests('DELETE')).toEqual([]);
  });

  test('is in the results when it was the only one, and fails --strict', async () => {
    const world = await synced({ students: students(2), assessments: [assessment('A')] });
    rmSync(world.path('data/students.jsonl'));
    expect((await world.cli('sync --results-file r.json')).code).toBe(99);
    expect(world.json('r.json').resources.students.warnings).toMatchObject([
      { rule: 'missing-file' },
    ]);
    world.write('assessments', [assessment('B')]);
    expect((await world.call('sync', { strict: true })).totals.failed).toBe(1);
    expect(await world.held('assessments')).toEqual([assessment('A')]);
  });
});

describe('a file that is not read', () => {
  test.each(['students/school=2/part.jsonl', 'students/b.jsonl.txt', 'students-east.jsonl'])(
    'is a finding, and holds up the deletes that it may explain: %s',
    async (name) => {
      const world = await synced({ 'students/a.jsonl': students(2) });
      world.write('students/a.jsonl', students(1));
      world.write(name, students(1, 1));
      expect(rules(await world.call('sync'))).toEqual(['unread-file', 'not-deleted']);
      expect((await world.call('validate', { strict: true })).totals.failed).toBe(1);
      expect(world.requests('DELETE')).toEqual([]);
    },
  );

  test('reaches the results file when it belongs to no endpoint', async () => {
    const world = await createWorld({ server: {} });
    world.write('students', students(1));
    world.write('wombats', students(1));
    await world.cli('send --results-file r.json');
    const { resources, warnings } = world.json('r.json');
    expect(Object.keys(resources)).toEqual(['students']);
    expect(warnings).toMatchObject([
      { rule: 'unread-file', file: world.path('data/wombats.jsonl') },
    ]);
  });
});

test.each(['data', 'data/students', 'data/ed-fi', 'data/assessments/new'])(
  '--rejects %s is refused when the data sits in folders',
  async (folder) => {
    const world = await createWorld({ server: {} });
    world.write('students/a.jsonl', students(1));
    await expect(world.call('send', { rejects: world.path(folder) })).rejects.toThrow(
      /rejects folder/,
    );
  },
);

test('rows that cannot be read back count towards the guard', async () => {
  const world = await synced({ students: students(14) });
  world.write('students', students(2));
  world.gateway.intercept = ({ endpoint }) =>
    endpoint && world.requests('GET').length % 2 ? { status: 200, body: '<html>' } : undefined;
  expect((await world.call('sync')).refusal.message).toContain('12 of 14');
  expect(await world.studentIds()).toHaveLength(14);
});

describe('the claims of a data set that this one has replaced', () => {
  const CHANGES = {
    'a new client id': () => ({ 'edfi_api.client_id': 'second' }),
    'a new sync.name': () => ({ 'sync.name': 'renamed' }),
    'a moved data_dir': (world) => ({ data_dir: world.path('moved') }),
  };

  async function replaced(change) {
    const world = await synced({ students: students(4) });
    const set = change(world);
    const write = (records) => {
      world.write('students', records);
      put(world.path('moved/keep'), '');
      if (set.data_dir)
        renameSync(world.path('data/students.jsonl'), world.path('moved/students.jsonl'));
    };
    write(students(3));
    const first = await world.call('sync', { set });
    write(students(2));
    return { world, set, first };
  }

  test.each(Object.entries(CHANGES))(
    'are named after %s, and can be adopted',
    async (_, change) => {
      const { world, set, first } = await replaced(change);
      expect(first.findings).toMatchObject([
        { rule: 'other-claimant', message: expect.stringContaining(world.path('data')) },
      ]);
      const { findings } = await world.call('sync', { set });
      expect(findings.at(-1)).toMatchObject({
        rule: 'not-deleted',
        hint: expect.stringContaining('--adopt 1'),
      });
      expect((await world.call('sync', { set, adopt: [1] })).findings).toEqual([]);
      expect(await world.studentIds()).toEqual(['N0', 'N1']);
    },
  );

  test.each(['a new client id', 'a new sync.name'])(
    'are named after %s even if the first files share no record with them',
    async (change) => {
      const world = await synced({ students: students(2) });
      world.write('students', [student(9)]);
      const { findings } = await world.call('sync', { set: CHANGES[change]() });
      expect(findings).toMatchObject([{ rule: 'other-claimant' }]);
    },
  );

  test('are listed by status, and can be forgotten', async () => {
    const { world, set } = await replaced(CHANGES['a new sync.name']);
    await world.call('sync', { set });
    expect((await world.cli('status')).stdout).toMatch(
      /1: .*data claims 4 records.*\n2: renamed claims 3/,
    );
    expect((await world.cli('forget 1')).code).toBe(1);
    expect((await world.cli('forget 1 --yes')).code).toBe(0);
    expect((await world.call('sync', { set })).findings).toEqual([]);
    expect(await world.studentIds()).toEqual(['N0', 'N1', 'N3']);
  });
});

describe('truncate', () => {
  test.each([{ minChangeVersion: '' }, { maxChangeVersion: 'null' }, { maxChangeVersion: 0 }])(
    'refuses the query %j',
    async (query) => {
      const world = await createWorld({ settings: { force_delete: true } });
      await world.insert('students', students(2));
      await expect(world.call('truncate', { query, select: ['students'] })).rejects.toThrow(
        /whole number|would not apply/,
      );
      expect(await world.studentIds()).toHaveLength(2);
    },
  );

  test('refuses change versions that the endpoint ignores', async () => {
    const world = await createWorld({ settings: { force_delete: true } });
    await world.insert('students', students(2));
    world.gateway.intercept = ({ query }) => void query.delete('minChangeVersion');
    const options = { query: { minChangeVersion: 5000 }, select: ['students'] };
    await expect(world.call('truncate', options)).rejects.toThrow(/would not apply/);
    expect(await world.studentIds()).toHaveLength(2);
  });
});
