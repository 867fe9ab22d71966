import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { transform } from '../../dist/index.js';
import { projectPath, put } from '../support/cli.js';
import { STUDENT, withProject } from '../support/mapping.js';
import { copying, createProject } from '../support/project.js';

const flagged = { source: '$sources.rows', conform: { ...STUDENT, multipleBirthStatus: 'flag' } };

test('transform gives its findings to reports and to --format, redacted if asked', async () => {
  const world = await withProject('id,first,flag\nN1,A,yes\nN2,B,Zqx\n', { students: flagged });
  const { code, stdout } = await world.cli(
    'transform --format json --report r.csv -r r.json --redact',
  );
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({ rule: 'wrong-type', endpoint: 'students' });
  expect(world.text('r.csv')).toContain('wrong-type');
  expect(world.json('r.json')).toMatchObject({ exit_code: 1, total_records_failed: 1 });
  expect(stdout + world.text('r.csv') + world.text('r.json')).not.toContain('Zqx');
});

test.each([
  ['a row', 1, { file: 'in.csv', expect: ['id != "b"'] }],
  ['the project', 2, { file: 'nowhere.csv' }],
])('its results are written when %s stops it', async (_, exit_code, rows) => {
  const project = createProject(copying({ rows }), { 'in.csv': 'id\na\nb\n' });
  expect((await project.cli('-r r.json --report r.html')).code).toBe(exit_code);
  const results = JSON.parse(project.text('r.json'));
  expect(results).toMatchObject({
    exit_code,
    error: expect.any(String),
    total_records_processed: 0,
  });
  expect(project.text('r.html')).toContain('stopped by an error');
  expect(project.has('out/rows.jsonl')).toBe(false);
});

test('the library transforms, and says when nothing has changed', async () => {
  const project = createProject(
    { config: { state_file: 'runs.csv' }, ...copying({ rows: { file: '${NAME}.csv' } }) },
    { 'in.csv': 'id\na\nb\n' },
  );
  const options = { project: project.path('earthmover.yaml'), params: { NAME: 'in' } };
  expect(await transform(options)).toMatchObject({
    totals: { succeeded: 2 },
    rowCounts: { '$sources.rows': 2 },
  });
  expect(project.rows('rows')).toEqual([{ id: 'a' }, { id: 'b' }]);
  expect((await transform(options)).upToDate).toBe(true);
});

test('the library runs a project into the API, and takes a model for a mapping', async () => {
  const world = await withProject('', {});
  cpSync(projectPath('fixtures/project'), world.path('project'), { recursive: true });
  const project = world.path('project/earthmover.yaml');
  await expect(transform({ project })).rejects.toThrow('needs the Ed-Fi model');
  expect((await transform({ project, config: world.config() })).totals.succeeded).toBe(6);
  expect((await world.call('run', { project })).totals.succeeded).toBe(6);
  expect(await world.studentIds()).toContain('S2001');
});

test('a program that imports the library loads no code of the transform', () => {
  const { path } = createProject('');
  put(
    path('hooks.mjs'),
    `export function resolve(name, context, next) {
      if (/\\/(transform|jinja|python)\\//.test(name)) throw new Error(name);
      return next(name, context);
    }`,
  );
  const program = `(await import('node:module')).register('${pathToFileURL(path('hooks.mjs'))}');
    const { transform } = await import('${pathToFileURL(projectPath('dist/index.js'))}');
    console.log(await transform().catch((error) => error.message));`;
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', program]);
  expect(String(output)).toContain('transform/project');
});
