import { expect, test } from 'vitest';
import { put } from '../support/cli.js';
import { STUDENT, withProject } from '../support/mapping.js';
import { createProject } from '../support/project.js';

const PUPILS = 'id,first,grade\nN1,A,Grade 6\nN2,B,7\nN3,C,Grade 7\nN4,D,7\nN5,E,Grade 6\n';
const GRADES = 'grade,level\nGrade 6,Sixth\nGrade 7,Seventh\nGrade 8,Eighth\n';

const join = (more) => ({
  operation: 'join',
  sources: ['$sources.grades'],
  join_type: 'inner',
  left_key: 'grade',
  right_key: 'grade',
  ...more,
});

function through(operations, files = {}, more = {}) {
  return createProject(
    {
      sources: { pupils: { file: 'pupils.csv' }, grades: { file: 'grades.csv' }, ...more.sources },
      transformations: { t: { source: '$sources.pupils', operations } },
      destinations: { out: { source: '$transformations.t', extension: 'jsonl' } },
      config: more.config,
    },
    { 'pupils.csv': PUPILS, 'grades.csv': GRADES, ...files },
  );
}
const ids = (project) => project.rows('out').map(({ id }) => id);

test('an inner join names the rows that it drops, and their commonest key', async () => {
  const project = through([join()]);
  const { code, stdout } = await project.cli('-r results.json --report report.html');
  expect(code).toBe(0);
  expect(ids(project)).toEqual(['N1', 'N3', 'N5']);
  expect(stdout).toMatch(/warning unmatched-row: \$transformations.t \(2\)/);
  expect(stdout).toMatch(
    /pupils.csv:3: .*earthmover.yaml:\d+\): grade '7' \(2 times, also from pupils.csv:5/,
  );
  expect(JSON.parse(project.text('results.json')).flow).toContainEqual(
    expect.objectContaining({
      step: 'join',
      rows_in: 5,
      rows_out: 3,
      changes: [{ reason: 'had no match', rows: -2, is_loss: true }],
    }),
  );
  expect(project.text('report.html')).toMatch(/5 → 3 · <strong>2 had no match/);
});

test.each([
  ['declared expected', { unmatched: 'expected' }, '--strict', 0, false],
  ['declared an error', { unmatched: 'error' }, '', 1, true],
  ['under --strict', {}, '--strict', 1, true],
  ['an error by rule', {}, '--set validate.rules.unmatched-row error', 1, true],
  ['turned off in the project', {}, '--set config.rules.unmatched-row off', 0, false],
])('unmatched rows that are %s', async (_, declared, flags, exitCode, isReported) => {
  const project = through([join(declared)]);
  const { code, stdout } = await project.cli(flags);
  expect([code, stdout.includes('unmatched-row')]).toEqual([exitCode, isReported]);
  expect(ids(project)).toEqual(['N1', 'N3', 'N5']);
});

test('a run that passed with warnings is not up to date under --strict', async () => {
  const project = through([join()], {}, { config: { state_file: 'runs.csv' } });
  const codes = [];
  for (const flags of ['', '', '--strict', '--strict']) codes.push((await project.cli(flags)).code);
  expect(codes).toEqual([0, 99, 1, 1]);
});

test('a left join reports a failed lookup, but not an empty key or an unused entry', async () => {
  const project = through([join({ join_type: 'left' })], {
    'pupils.csv': 'id,grade\nN1,Grade 6\nN2,\nN3,7\n',
  });
  expect((await project.call()).found).toEqual(['unmatched-row pupils.csv:4']);
  expect(ids(project)).toEqual(['N1', 'N2', 'N3']);
});

test('in an inner join of one to many, the rows dropped from the right are reported', async () => {
  const project = through([join({ left_key: 'id', right_key: 'id' })], {
    'pupils.csv': 'id\nN1\nN2\n',
    'grades.csv': 'id,score\nN1,1\nN1,2\nN2,3\nn2,4\n',
  });
  expect((await project.call()).found).toEqual(['unmatched-row grades.csv:5']);
});

test.each([
  ['inner', {}, ['pupils.csv:3', 'grades.csv:3']],
  ['inner', { unmatched: { left: 'expected', right: 'error' } }, ['grades.csv:3']],
  ['left', { unmatched: { left: 'expected' } }, ['grades.csv:3']],
])(
  'a %s join with the lookup on the left reports the data that it drops (%j)',
  async (join_type, more, lines) => {
    const project = through([join({ join_type, ...more })], {
      'pupils.csv': 'grade,level\n6,Sixth\n7,Seventh\n',
      'grades.csv': 'id,first,grade\nN1,A,6\nN2,B,07\n',
    });
    expect((await project.call()).found).toEqual(lines.map((line) => `unmatched-row ${line}`));
  },
);

test('a right join reports the data that it drops from the left', async () => {
  const { found } = await through([
    join({ join_type: 'right', unmatched: { right: 'expected' } }),
  ]).call();
  expect(found).toEqual(['unmatched-row pupils.csv:3', 'unmatched-row pupils.csv:5']);
});

test('an empty key that matches several others is reported', async () => {
  const files = { 'pupils.csv': 'id,grade\nN1,\n', 'grades.csv': 'grade,level\n,A\n,B\n' };
  expect((await through([join()], files).call()).found).toEqual(['blank-key pupils.csv:2']);
});

test.each(['inner', 'left', 'right', 'outer'])(
  'a %s join of numbers with text is refused, and says how to cast',
  async (join_type) => {
    const files = { 'pupils.jsonl': '{"id":"N1","grade":7}\n', 'grades.csv': 'grade,level\n7,S\n' };
    const more = { sources: { pupils: { file: 'pupils.jsonl' } } };
    await expect(through([join({ join_type })], files, more).call()).rejects.toMatchObject({
      message: expect.stringContaining('can match nothing'),
      hint: expect.stringContaining('{{ value }}'),
    });
    const cast = { operation: 'modify_columns', columns: { grade: '{{ value }}' } };
    const mended = through([cast, join({ join_type })], files, more);
    await mended.call();
    expect(mended.rows('out')).toEqual([{ id: 'N1', grade: '7', level: 'S' }]);
  },
);

test('every step accounts for the difference between its rows in and out', async () => {
  const { flow, found } = await through([
    { operation: 'filter_rows', query: "id == 'N5'", behavior: 'exclude' },
    join({ join_type: 'left', unmatched: 'expected' }),
    { operation: 'union', sources: ['$sources.pupils'], fill_missing_columns: true },
    { operation: 'distinct_rows', columns: ['id'] },
    { operation: 'group_by', group_by_columns: ['level'], create_columns: { n: 'count()' } },
  ]).call();
  const steps = flow.filter(({ node }) => node === '$transformations.t');
  expect(
    steps.map(({ rowsOut, changes }) => [rowsOut, ...changes.map(({ rows }) => rows)]),
  ).toEqual([[4, -1], [4], [9, 5], [5, -4], [2, -3]]);
  expect(found).toEqual([3, 5, 6].map((line) => `missing-group-key pupils.csv:${line}`));
});

async function afterFirstNight(declared) {
  const world = await withProject(
    PUPILS.replaceAll(',7', ',Grade 7'),
    { students: { source: '$transformations.t', conform: STUDENT } },
    {
      sources: { grades: { file: 'grades.csv' } },
      transformations: { t: { source: '$sources.rows', operations: [join(declared)] } },
    },
  );
  put(world.path('grades.csv'), GRADES);
  expect((await world.cli('run --sync')).code).toBe(0);
  put(world.path('in.csv'), PUPILS);
  const own = async () => (await world.studentIds()).filter((id) => id.startsWith('N'));
  return { world, own };
}

test('what a join lost is repeated beside the deletes of the same run', async () => {
  const { world, own } = await afterFirstNight();
  const warning = /2 deletes may come from 2 rows .*no match.*: grade '7' \(2\)/;
  expect((await world.cli('run --sync --dry-run')).stdout).toMatch(warning);

  const declined = await world.cli('run --sync --max-delete 2 --redact', { input: 'no\n' });
  expect(declined.stderr).toMatch(/About to delete.*2 deletes may come from.*Type "yes"/s);
  expect(declined.stdout + declined.stderr).not.toContain("'7'");

  const { stderr } = await world.cli('run --sync --max-delete 2 --yes --results-file r.json');
  expect(stderr).toMatch(warning);
  expect(world.json('r.json').resources.students.warnings).toContainEqual(
    expect.objectContaining({ rule: 'delete-after-loss' }),
  );
  expect(await own()).toEqual(['N1', 'N3', 'N5']);
});

test.each(['', '--skip-invalid'])('"unmatched: error" deletes nobody (%s)', async (flag) => {
  const { world, own } = await afterFirstNight({ unmatched: 'error' });
  expect((await world.cli(`run --sync --max-delete 2 --yes ${flag}`)).code).toBe(1);
  expect(await own()).toHaveLength(5);
  // The files that this run left are no ground for a later sync either.
  await world.cli('sync --max-delete 2 --yes');
  expect(await own()).toHaveLength(5);
});
