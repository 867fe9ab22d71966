import { cpSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { projectPath, put } from '../support/cli.js';
import { chain, SEX, STUDENT, withProject } from '../support/mapping.js';

test('run takes the sample project to the API, and a second run has nothing to do', async () => {
  const world = await withProject('', {});
  cpSync(projectPath('fixtures/project'), world.path('project'), { recursive: true });
  expect((await world.cli('run --project project/earthmover.yaml')).stdout).toContain(
    'send: 6 records, 6 delivered',
  );
  expect(
    (await world.held('students')).find(({ studentUniqueId }) => studentUniqueId === 'S2001'),
  ).toMatchObject({
    lastSurname: 'O"Hara',
    birthDate: '2015-03-14',
    birthSexDescriptor: `${SEX}Female`,
  });
  expect((await world.cli('run --project project/earthmover.yaml')).code).toBe(99);
});

test('findings name their source rows, through templates, joins and groups, and failures are retried', async () => {
  const operations = [
    {
      operation: 'join',
      sources: ['$sources.days'],
      join_type: 'left',
      left_key: 'id',
      right_key: 'id',
    },
    { operation: 'group_by', group_by_columns: ['id'], create_columns: { day: 'str_max(day)' } },
  ];
  const world = await withProject(
    'id\nN3\nN2\nN1\nN2\n',
    { students: { source: '$transformations.t', template: 't.jsont', extension: 'jsonl' } },
    {
      config: { state_file: 'runs.csv' },
      sources: { days: { file: 'days.csv', coverage: { year: 2025 } } },
      transformations: { t: { source: '$sources.rows', operations } },
    },
  );
  put(world.path('days.csv'), 'id,day\nN1,01\nN2,30\nN3,03\n');
  put(
    world.path('t.jsont'),
    '{"studentUniqueId": "{{id}}", "firstName": "A", "lastSurname": "B", "birthDate": "2015-02-{{day}}"}',
  );
  world.gateway.intercept = ({ method, body }) =>
    method === 'POST' && body.includes('N3')
      ? { status: 400, body: { message: 'No.' } }
      : undefined;
  const { code, stdout } = await world.cli(
    'run --skip-invalid --results-file results.json --report findings.csv',
  );
  expect(code).toBe(1);
  expect(stdout).toContain('students.jsonl:2 (from in.csv:3, in.csv:5): birthDate');
  const { resources, sources } = world.json('results.json');
  expect(resources.students.failures.map(({ source_rows }) => source_rows).sort()).toEqual([
    ['in.csv:2'],
    ['in.csv:3, in.csv:5'],
  ]);
  expect(sources).toEqual({ days: { coverage: { year: 2025 } } });
  expect(world.text('findings.csv')).toContain(',in.csv:2\r\n');

  world.gateway.intercept = undefined;
  await world.cli('run --skip-invalid');
  expect((await world.studentIds()).filter((id) => id.startsWith('N'))).toEqual(['N1', 'N3']);
});

test('a row that a mapping fails stops the load, and never looks like a withdrawal', async () => {
  const world = await withProject('id,first,sex\nN1,A,male\nN2,B,male\n', {
    students: {
      conform: { ...STUDENT, birthSexDescriptor: chain('sex', { function: 'apply_domain' }) },
    },
  });
  const ours = async () => (await world.studentIds()).filter((id) => id.startsWith('N'));
  await world.cli('run --sync --yes');
  put(world.path('in.csv'), 'id,first,sex\nN1,A,male\nN2,B,mael\nN3,C,\n');
  const blocked = await world.cli(
    'run --sync --yes --results-file results.json --report junit.xml',
  );
  expect(world.json('results.json')).toMatchObject({
    total_records_processed: 3,
    total_records_failed: 1,
    resources: { students: { records_failed: 1 } },
  });
  expect(world.text('junit.xml')).toContain('in.csv:3');
  expect(blocked).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      /in.csv:3: "mael" is not one of the sexDescriptors\n.*Did you mean Male/,
    ),
  });
  expect(await ours()).toEqual(['N1', 'N2']);

  const partial = await world.cli('run --sync --yes --skip-invalid --redact');
  expect(partial).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Nothing was deleted'),
  });
  expect(partial.stdout).not.toMatch(/mael|Male/);
  expect(await ours()).toEqual(['N1', 'N2', 'N3']);

  put(world.path('in.csv'), 'id,first,sex\nN1,A,male\nN3,C,\n');
  expect((await world.cli('run --sync --yes')).code).toBe(0);
  expect(await ours()).toEqual(['N1', 'N3']);
});

test('a sync after a transform that failed a row deletes nothing, until the transform is whole', async () => {
  const conform = { ...STUDENT, birthSexDescriptor: chain('sex', { function: 'apply_domain' }) };
  const world = await withProject('id,first,sex\nN1,A,male\nN2,B,male\nN3,C,male\n', {
    students: { conform },
  });
  const sync = () => world.call('sync', { set: { force_delete: true } });
  const transform = () => world.cli('transform --set config.output_dir data');
  await world.cli('run --sync --yes');
  put(world.path('in.csv'), 'id,first,sex\nN1,A,male\nN2,B,?\n');
  expect((await transform()).code).toBe(1);
  expect((await sync()).refusal.message).toContain('1 failed row');
  expect(world.requests('DELETE')).toEqual([]);
  put(world.path('in.csv'), 'id,first,sex\nN1,A,male\nN2,B,male\n');
  await transform();
  expect((await sync()).deletion.totals.succeeded).toBe(1);
});

test('an optional source that stops arriving deletes nothing, and one that never came is no obstacle', async () => {
  const optional = (file) => ({ file, optional: true, columns: ['id', 'first'] });
  const union = { operation: 'union', sources: ['$sources.late', '$sources.never'] };
  const world = await withProject(
    'id,first\nN1,A\nN2,B\n',
    { students: { source: '$transformations.all', conform: STUDENT } },
    {
      sources: { late: optional('late.csv'), never: optional('never.csv') },
      transformations: { all: { source: '$sources.rows', operations: [union] } },
    },
  );
  const ours = async () => (await world.studentIds()).filter((id) => id.startsWith('N'));
  put(world.path('late.csv'), 'id,first\nN3,C\n');
  await world.cli('run --sync --yes');
  rmSync(world.path('late.csv'));
  put(world.path('in.csv'), 'id,first\nN1,A\n');
  expect((await world.cli('run --sync --yes')).stdout).toContain('source late did not arrive');
  expect(await ours()).toEqual(['N1', 'N2', 'N3']);
  put(world.path('late.csv'), 'id,first\nN3,C\n');
  await world.cli('run --sync --yes');
  expect(await ours()).toEqual(['N1', 'N3']);
});
