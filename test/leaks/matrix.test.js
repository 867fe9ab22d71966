import { describe, expect, test } from 'vitest';
import { put } from '../support/cli.js';
import { FAULTS, FAULTY_STUDENTS, leaksIn, marked } from '../support/leaks.js';
import { projectYaml } from '../support/project.js';
import { enrollment, range } from '../support/records.js';
import { CLEAN, createWorld } from '../support/world.js';

const FILES = ['r.json', 'r.xml', 'r.md', 'r.csv', 'r.html'];
const LOUDEST = [
  '--redact --results-file r.json',
  ...FILES.slice(1).map((file) => `--report ${file}`),
  '--set log_level DEBUG show_stacktrace true',
].join(' ');

const COLUMNS = {
  studentUniqueId: 'id',
  firstName: 'first',
  lastSurname: 'last',
  birthDate: 'born',
};
const HEADER = 'id,first,last,born\n';
const ROWS = '7731001,Zqxfirst,Zqxlast,1931-03-09\n7731002,Zqxother,Zqxlast,1931-03-10\n';

function writeProject(world, { csv = HEADER + ROWS, source, operations, destination, files }) {
  const made = { 'in.csv': csv, ...files };
  for (const [name, text] of Object.entries(made)) put(world.path(name), text);
  const node = operations ? '$transformations.changed' : '$sources.rows';
  const project = {
    sources: { rows: source ?? { file: 'in.csv' } },
    transformations: operations && { changed: { source: '$sources.rows', operations } },
    destinations: { students: { source: node, ...(destination ?? { conform: COLUMNS }) } },
  };
  put(world.path('earthmover.yaml'), projectYaml(project));
}

/** Runs a command, checks all that it wrote, and gives what it printed. */
async function redacted(world, command, options) {
  const { stdout, stderr } = await world.cli(`${command} ${LOUDEST}`, options);
  const all = [stdout, stderr, ...FILES.map((file) => world.text(file))].join('\n');
  expect(leaksIn(all), command).toEqual([]);
  // Each of today's messages has been written so that it stays useful.
  expect(
    all.match(/.*(left out by --redact|This is a bug|\[object).*/)?.[0],
    command,
  ).toBeUndefined();
  return stdout + stderr;
}

/** An API that holds marked students, of whom one has left the files, one changed and one is new. */
async function loadedWorld() {
  const connection = { num_retries: 1, backoff_factor: 0.001 };
  const world = await createWorld({ settings: { connection } });
  await world.call('send', { set: { data_dir: CLEAN } });
  world.write(
    'students',
    range(3).map((index) => marked(index)),
  );
  await world.call('sync');
  world.write('students', [marked(1), marked(2, { firstName: 'Zqxchanged' }), marked(3)]);
  writeProject(world, {});
  return world;
}

const COMMANDS = [
  'validate --format github',
  'send --verify --format json',
  'validate+send --skip-invalid',
  'sync --yes --skip-invalid',
  'diff --format json',
  'fetch -s students --out fetched',
  'delete --yes',
  'truncate -s students --yes --format github',
  'run --sync --yes --skip-invalid',
];

describe.each(Object.keys(FAULTS))('%s', (fault) => {
  test('for every request', async () => {
    const world = await loadedWorld();
    world.write('studentSchoolAssociations', [enrollment('7731008')]);
    world.gateway.intercept = (request) => request.endpoint && FAULTS[fault](request);
    for (const command of COMMANDS)
      expect(await redacted(world, command), command).toMatch(/error|warning/);
  });

  test('for deletes alone', async () => {
    const world = await loadedWorld();
    world.gateway.intercept = (request) =>
      request.method === 'DELETE' ? FAULTS[fault](request) : undefined;
    for (const command of ['sync --yes', 'delete --yes', 'truncate -s students --yes'])
      expect(await redacted(world, command), command).toMatch(/error/);
  });
});

test.each(['/oauth/token', '/metadata', '/'])('a failure at %s', async (place) => {
  const world = await loadedWorld();
  for (const status of [400, 503]) {
    world.gateway.intercept = (request) =>
      (place === '/' || request.path.includes(place)) && !request.endpoint
        ? FAULTS[`${status} with JSON`](request)
        : undefined;
    expect(await redacted(world, 'send -w')).toContain(String(status));
  }
});

test.each(COMMANDS.slice(0, -1))('faulty lines in %s', async (command) => {
  const world = await loadedWorld();
  world.write('students', FAULTY_STUDENTS);
  world.write('studentSchoolAssociations', [enrollment('7731001'), enrollment('7731008')]);
  expect(await redacted(world, command)).toContain('students');
});

test.each(['send', 'sync', 'delete', 'truncate -s students', 'run --sync'])(
  'the dry run of %s',
  async (command) => {
    expect(await redacted(await loadedWorld(), `${command} --dry-run`)).toMatch(/^would /m);
  },
);

test.each(['sync', 'delete', 'truncate -s students', 'run --sync'])(
  'the prompt and the limit of %s',
  async (command) => {
    const world = await loadedWorld();
    expect(await redacted(world, command, { input: 'no\n' })).toContain('not confirmed');
    expect(await redacted(world, `${command} --max-delete 0`)).toContain('the limit is 0');
  },
);

const operation = (name, settings) => ({ operations: [{ operation: name, ...settings }] });
const template = (text) => ({
  destination: { template: 't.jsont', extension: 'jsonl' },
  files: { 't.jsont': text },
});
const handler = (code) => ({
  ...operation('handler', { handler: './h.mjs' }),
  files: { 'h.mjs': `export default ${code}` },
});
const source = (file, text, more) => ({ source: { file, ...more }, files: { [file]: text } });
const mapping = (more) => ({ destination: { conform: { ...COLUMNS, ...more } } });
const headerless = (name, settings) => ({ csv: ROWS, ...operation(name, settings) });

test.each([
  ['no header', headerless('keep_columns', { columns: ['id'] }), /no column named id.*header/s],
  ['no header, and a near name', headerless('keep_columns', { columns: ['xfirst'] }), /xfirst/],
  ['no header for a mapping', { csv: ROWS, ...mapping({ firstName: 'xfirst' }) }, /xfirst/],
  ['no header for a template', { csv: ROWS, ...template('{"a":"{{ qxfirst }}"}') }, /xfirst/],
  ['no header for a drop', headerless('drop_columns', { columns: ['xfirst'] }), /xfirst/],
  ['no header for a preview', headerless('debug', {}), /\(head\)/],
  [
    'no header for a wildcard',
    headerless('date_format', { columns: ['*'], from_format: '%Y', to_format: '%Y' }),
    /in.csv:2.*no date of the form %Y/,
  ],
  ['a long row', { csv: `${HEADER}${ROWS}1,2,3,4,Zqx\n` }, /in.csv:4.*5 values and the header 4/],
  ['a short row', { csv: `${HEADER}${ROWS}7731003,Zqx\n` }, /in.csv:4: The row has fewer values/],
  ['an open quote', { csv: `${HEADER}7731003,"Zqx\n` }, /in.csv:2.*not closed/],
  ['a title', { csv: `Zqx\n${HEADER}${ROWS}` }, /looks like a title/],
  ...['head', 'tail', 'describe', 'columns'].map((shown) => [
    `a preview of ${shown}`,
    operation('debug', { function: shown, transpose: shown === 'tail' }),
    new RegExp(`\\(${shown}\\)`),
  ]),
  ['a node that is debugged', { source: { file: 'in.csv', debug: true } }, /2 rows\nid +first/],
  ['an expectation', { source: { file: 'in.csv', expect: ['id == 1'] } }, /expectation id == 1/],
  [
    'a sum of text',
    operation('group_by', { group_by_columns: ['id'], create_columns: { n: 'sum(first)' } }),
    /first is .*no number/,
  ],
  ['a key that is data', template('{{ {"a": 1}.pop(first) }}'), /t.jsont:1.*in.csv:2.*no key/],
  ['an attribute that is data', template('{{ {"a": 1}[first].b.c }}'), /is undefined/],
  ['an include that is data', template('{% include first %}'), /does not exist/],
  ['a format that is data', template('{{ ("{" ~ first ~ "}").format() }}'), /no value was given/],
  ['a template that makes no JSON', template('{"a": {{ first }}}'), /not valid JSON/],
  ['a value of the wrong type', mapping({ multipleBirthStatus: 'first' }), /not true or false/],
  [
    'a value that is no descriptor',
    mapping({
      birthSexDescriptor: { fields: ['first'], functions: [{ function: 'apply_domain' }] },
    }),
    /not one of the sexDescriptors/,
  ],
  [
    'rows that disagree',
    {
      csv: HEADER + ROWS.replace('7731002', '7731001'),
      destination: { conform: COLUMNS, merge: true },
    },
    /disagree on firstName/,
  ],
  ['a handler that throws', handler('(row) => { throw new Error(row.id); }'), /in.csv:2.*failed/],
  ['broken JSON', source('in.jsonl', '{"id": "Zqx\n'), /in.jsonl:1.*cut off/],
  [
    'JSON whose names are data',
    {
      ...source('in.json', '{"Zqx": {"a": 1}}'),
      ...operation('keep_columns', { columns: ['id'] }),
    },
    /no column named id/,
  ],
  ['broken XML', source('in.xml', '<a><b zqx="1" zqx="2"/></a>'), /not well formed/],
  ['a workbook that is none', source('in.xlsx', ROWS), /not an .xlsx workbook/],
  ['Parquet that is none', source('in.parquet', ROWS), /cannot be read as Parquet/],
  ['SPSS that is none', source('in.sav', ROWS), /cannot be read as SPSS/],
])('a project with %s', async (_, project, expected) => {
  const world = await createWorld();
  await world.call('send', { set: { data_dir: CLEAN } });
  writeProject(world, project);
  expect(await redacted(world, 'run')).toMatch(expected);
  const { stdout, stderr } = await world.cli('transform --redact -e -r t.json --report t.html');
  expect(stdout + stderr).toMatch(expected);
  expect(leaksIn(stdout + stderr + world.text('t.json') + world.text('t.html'))).toEqual([]);
});

test('an error that nothing catches', async () => {
  const world = await createWorld();
  writeProject(world, handler('(row) => new Promise(() => setTimeout(() => row.no[row.id]))'));
  const { code, stderr } = await world.cli(`run ${LOUDEST}`);
  expect(leaksIn(stderr)).toEqual([]);
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(/TypeError.*h.mjs/s) });
});

test.each([
  ['send -s studnets', {}],
  ['send --set connection.pool_size many', {}],
  ['send --set data_dir nowhere', {}],
  ['send --set natural_keys.studnets a', {}],
  ['send --set edfi_api.base_url', {}],
  ['validate --offline nowhere.json', {}],
  ['fetch -s students -q {"frstName":"a"}', {}],
  ['transform', operation('jion', {})],
  ['transform', mapping({ frstName: 'first' })],
  ['transform -c nowhere.yaml', {}],
  ['run', operation('jion', {})],
  ['run', mapping({ frstName: 'first' })],
  ['run', template('{{ first | uper }}')],
  ['run', { source: { file: 'nowhere.csv' } }],
  ['run', { source: { file: 'in.csv', header_rows: 'two' } }],
])('a mistake in the setup of %s reads as it does without --redact', async (command, project) => {
  const world = await createWorld();
  world.write('students', [marked(1)]);
  writeProject(world, project);
  const plain = await world.cli(command);
  expect(plain.code).toBe(2);
  expect(await world.cli(command.replace(/^\w+/, '$& --redact'))).toEqual(plain);
});
