import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { lightbeam, scratch } from '../support/cli.js';
import { copying, createProject } from '../support/project.js';

const withSource = (source) => `version: 2
config: {output_dir: out}
sources:
  a:
${source}
destinations:
  a: {source: $sources.a, extension: jsonl}
`;

test.each([
  '    rows:\n      - {code: 007, label: no}\n      - {code: 1.10, label: }',
  '    columns: [code, label]\n    rows:\n      - [007, no]\n      - [1.10, ""]',
])('a table in the project file holds text as it is written (%#)', async (source) => {
  const project = createProject(withSource(source));
  await project.call();
  expect(project.rows('a')).toEqual([
    { code: '007', label: 'no' },
    { code: '1.10', label: '' },
  ]);
});

test.each([
  ['    rows:\n      - {code: 1}\n      - {cdoe: 2}', /yaml:6: .*this row has no cdoe/],
  ['    columns: [a, b]\n    rows:\n      - [1, 2, 3]', /yaml:7: .*3 values, and columns lists 2/],
  ['    rows:\n      - {a: 1}\n      - {a: K, half day}', /yaml:7: .*half day has no value/],
  ['    rows:\n      - [1, 2]', /columns is missing/],
])('a faulty table is refused at its line (%#)', async (source, message) => {
  await expect(createProject(withSource(source)).call()).rejects.toThrow(message);
});

const writing = (rows, destination) =>
  createProject(
    {
      sources: { a: { file: 'a.jsonl' } },
      destinations: { list: { source: '$sources.a', ...destination } },
    },
    { 'a.jsonl': rows.map((row) => JSON.stringify(row)).join('\n') },
  );

test('format: csv quotes what needs it, and writes no formula', async () => {
  const plain = [
    'José',
    'a,b',
    'say "hi"',
    'two\nlines',
    ' spaced ',
    '',
    '-5',
    '-1.5',
    '-.5',
    'a;=1',
  ];
  const formulas = ['=1+1', '+1', '-1+1', '@SUM(A1)', '\tx', ' =1', '-5\n=1'];
  const rows = [...plain, ...formulas].map((text) => ({ '=name': text }));
  const project = writing(rows, { format: 'csv' });
  expect((await project.call()).totals.succeeded).toBe(rows.length);
  const text = project.text('out/list.csv');
  expect(parse(text, { bom: true, skip_empty_lines: true }).flat()).toEqual([
    "'=name",
    ...plain,
    ...formulas.map((formula) => `'${formula}`),
  ]);
  expect(text).toMatch(/^\ufeff.*"a;=1"/s);
});

test('typed and missing cells are written as a template prints them', async () => {
  const project = writing([{ a: 1, b: true }, { a: 2 }], { format: 'csv', byte_order_mark: false });
  await project.call();
  expect(project.text('out/list.csv')).toBe('a,b\r\n1,True\r\n2,\r\n');
});

test('extension: csv alone keeps writing JSON lines, and says so', async () => {
  const project = writing([{ a: 'x' }], { extension: 'csv' });
  expect((await project.cli()).stderr).toMatch(/holds JSON lines. Add format: csv/);
  expect(project.text('out/list.csv')).toBe('{ "a": "x" }\n');
});

test.each(['roster.csv', '*.csv', '**/R*'])('a list never replaces or joins %s', async (file) => {
  const project = createProject(
    {
      config: { output_dir: '.' },
      sources: { a: { file } },
      destinations: { roster: { source: '$sources.a', format: 'csv' } },
    },
    { 'roster.csv': 'id\n1\n' },
  );
  await expect(project.call()).rejects.toThrow(/roster.csv, which the project also reads/);
  expect((await project.cli('clean')).stdout).toContain('Removed 0 files');
  expect(project.text('roster.csv')).toBe('id\n1\n');
});

test('a template may build on its last output, with a warning', async () => {
  const project = createProject(copying({ a: { file: 'out/a.jsonl' } }), {
    'out/a.jsonl': '{"id":"1"}',
  });
  expect(await project.cli()).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('also reads'),
  });
});

test('the compiled project keeps the cells of a table as they are written', async () => {
  const project = createProject(withSource('    rows:\n      - {code: 01, label: no}'));
  await project.cli('compile');
  await project.cli('-c earthmover_compiled.yaml');
  expect(project.rows('a')).toEqual([{ code: '01', label: 'no' }]);
});

test.each([
  '    {file: a.csv, password:Zq1234}',
  '    {file: a.csv, password: a,Zq1234}',
  '    {file: a.csv, pasword: Zq1234}',
  `    {file: a.csv, login: "\${SFTP_PASSWORD}"}`,
  '    {connection: "jdbc:sqlserver://127.0.0.1;password=Zq1234", query: SELECT 1}',
])('a mistyped credential is neither shown nor compiled (%#)', async (source) => {
  const project = createProject(withSource(source));
  const { stderr } = await project.cli('compile', { env: { SFTP_PASSWORD: 'Zq1234' } });
  expect(stderr).toMatch(/no effect|not supported/);
  expect(stderr + project.text('earthmover_compiled.yaml')).not.toContain('Zq');
});

test('nor is one in lightbeam.yaml', async () => {
  const cwd = scratch({ 'lightbeam.yaml': 'edfi_api: {client_secret:Zq1234}' });
  expect((await lightbeam('status', { cwd })).stderr).toContain('client_secret:… is not a setting');
});

test('the compiled project holds no credential, and keeps the placeholder of one', async () => {
  const sources = {
    a: { file: `sftp://me:\${LOGIN}@127.0.0.1/in/?.csv` },
    b: {
      file: 'sftp://me@127.0.0.1/a.csv',
      password: 'Zq1',
      passphrase: 'Zq2',
      private_key: 'Zq3',
    },
    c: { file: 'https://Zq4@127.0.0.1/a.csv?signature=Zq5' },
    d: { connection: 'postgresql://me:Zq6/@#Zq7@127.0.0.1/sis', query: 'SELECT 1' },
    e: { connection: 'postgresql://127.0.0.1/sis?password=Zq8@Zq9', query: 'SELECT 1' },
    f: { connection: `\${ADDRESS}`, query: 'SELECT 1' },
  };
  const config = { parameter_defaults: { LOGIN: 'Zq0', YEAR: 2025 } };
  const project = createProject({ config, ...copying(sources) });
  const run = await project.cli('compile', {
    env: { ADDRESS: 'postgresql://me:Zq@127.0.0.1/sis' },
  });
  expect(run.code).toBe(0);
  const compiled = project.text('earthmover_compiled.yaml');
  expect(compiled).not.toContain('Zq');
  for (const kept of [sources.a.file, sources.f.connection, 'me:***@127.0.0.1/sis', 'YEAR: 2025'])
    expect(compiled).toContain(kept);
});

test.each([
  ['sftp://me:Zq@Zq/Zq@127.0.0.1/a.csv', /host in doubt/],
  ['sftp://me:Zq@', /no host and path/],
  ['sftp:/me:Zq@127.0.0.1/a.csv', /does not exist/],
  ['gs://me:Zq@bucket/a.csv', /gs:\/\/ is not supported/],
  ['s3://me:Zq@bucket/a.csv', /AWS_ACCESS_KEY_ID/],
  ['https://me:Zq/Zq@127.0.0.1/a.csv', /not a URL/],
])('the faulty URL %s is refused without being shown', async (file, message) => {
  const { code, stderr } = await createProject(copying({ a: { file } })).cli();
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(stderr).not.toContain('Zq');
});
