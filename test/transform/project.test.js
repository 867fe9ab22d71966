import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { lightbeam, put, scratch } from '../support/cli.js';
import { copying, createProject } from '../support/project.js';
import { createWorld } from '../support/world.js';

const PROJECT = `version: 2
config:
  output_dir: out
  state_file: runs.csv
  memory_limit: 1GB
  macros: >
    {% macro shout(text) -%} {{ text | upper }} {%- endmacro %}
  parameter_defaults:
    YEAR: 2025
sources:
  people: &csv
    file: people.csv
    expect: [name != 'nobody']
    require_rows: 1
  again: *csv
transformations:
  mapped:
    source: $sources.people
    operations:
      - {operation: map_values, column: name, map_file: map.csv}
destinations:
{% for name in ['a', 'b'] %}
  {{ name }}:
    source: $transformations.mapped
    template: row.jsont
    extension: jsonl
{% endfor %}
  page:
    source: $sources.again
    template: page.txt
    linearize: false
    header: "{% raw %}<{{ name }}>{% endraw %}"
    footer: end
`;
const FILES = {
  'people.csv': 'name\nana\nbo\n',
  'map.csv': 'from,to\nbo,bob\n',
  'row.jsont': '{\n  "name": "{{ shout(name) }}",\n  {% include "year.jsont" %}: ${YEAR}\n}',
  'year.jsont': '"year"',
  'page.txt': '{{ name }}\n  .\n',
};

test('parameters, Jinja, macros, anchors, includes, headers and footers', async () => {
  const project = createProject(PROJECT, FILES);
  expect(await project.cli('run -g -r results.json')).toMatchObject({ code: 0, stderr: '' });
  expect(project.text('out/b.jsonl')).toBe(
    '{ "name": "ANA", "year": 2025 }\n{ "name": "BOB", "year": 2025 }\n',
  );
  expect(project.text('out/page')).toBe('<ana>\nana\n  .\nbo\n  .\nend');
  expect(JSON.parse(project.text('results.json')).row_counts).toMatchObject({
    '$sources.people': 2,
    '$destinations.a': 2,
  });
  new SaxesParser().write(project.text('graph.svg')).close();
  expect(project.text('graph.svg').match(/<path/g)).toHaveLength(4);

  await project.cli('-p {"YEAR":true}');
  expect(project.text('out/a.jsonl')).toContain('"year": True ');

  const { stderr } = await project.cli(
    '-p {"YEAR":1} -s destinations.a --set config.output_dir other',
    { env: { YEAR: '2' } },
  );
  expect(stderr).toContain('YEAR wins');
  expect(readdirSync(project.path('other'))).toEqual(['a.jsonl']);
  expect(project.text('other/a.jsonl')).toContain('"year": 2 ');
});

test('exit 99 comes only when nothing has changed and the outputs are there', async () => {
  const project = createProject(PROJECT, FILES);
  const code = async (args) => (await project.cli(args)).code;
  expect([await code('-k'), project.has('runs.csv')]).toEqual([0, false]);
  expect([await code(), await code('-s page'), await code('-f')]).toEqual([0, 99, 0]);
  for (const name of ['earthmover.yaml', 'people.csv', 'map.csv', 'row.jsont', 'year.jsont']) {
    put(project.path(name), `${project.text(name)}\n`);
    expect(await code(), name).toBe(0);
  }
  rmSync(project.path('out/b.jsonl'));
  expect([await code(), await code('-p {"YEAR":1}'), await code(), await code()]).toEqual([
    0, 0, 0, 99,
  ]);

  put(
    project.path('runs.csv'),
    project.text('runs.csv').replace('lightbeam-ts/1', 'lightbeam-ts/2'),
  );
  expect(await project.cli()).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('newer lightbeam'),
  });
});

test.each([
  [
    'name\nnobody\n',
    /earthmover.yaml:13: \$sources.people: 1 row failed the expectation .* people.csv:2/,
  ],
  ['name\n', /require_rows asks for 1 row, and there are 0/],
])('a failed check leaves every old output as it was', async (people, message) => {
  const project = createProject(PROJECT, { ...FILES, 'people.csv': people, 'out/a.jsonl': 'old' });
  expect(await project.cli()).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  expect(readdirSync(project.path('out'))).toEqual(['a.jsonl']);
  expect(project.text('out/a.jsonl')).toBe('old');
});

test.each([
  [{ 'row.jsont': '{\n\n  "a": {{ name | nope }}\n}' }, 2, /row.jsont:3: \$destinations.a: .*nope/],
  [
    { 'row.jsont': '"{{ nmae }}"' },
    0,
    /no column named nmae, so it prints as nothing\n.*Did you mean name/,
  ],
  [
    { 'people.csv': 'name,,,more\nfirst,b,c,d\n' },
    0,
    /people.csv:1: Most columns have no name\n.* header_rows/,
  ],
  [{ 'row.jsont': '{% include "../secret" %}' }, 1, /outside the project/],
  [{ 'people.csv': 'name\nana\n"a""b"\n' }, 0, /people.csv:3: .*not valid JSON/],
  [
    { 'earthmover.yaml': PROJECT.replace('extension:', 'extention:') },
    0,
    /earthmover.yaml:26: .* Did you mean extension/,
  ],
])('%j is reported with its place', async (files, code, message) => {
  const run = await createProject(PROJECT, { ...FILES, ...files }).cli();
  expect(run.code).toBe(code);
  expect(run.stdout + run.stderr).toMatch(message);
});

test('compile writes the project out, and clean removes only what the project writes', async () => {
  const project = createProject(PROJECT, { ...FILES, 'out/mine.txt': '' });
  await project.cli('compile');
  expect(project.text('earthmover_compiled.yaml')).toContain(
    '  b:\n    source: $transformations.mapped',
  );
  await project.cli();
  expect((await project.cli('clean')).stdout).toContain('4 files');
  expect(readdirSync(project.path('out'))).toEqual(['mine.txt']);
});

test('packages from git and from folders nest, and the project overrides them', async () => {
  const repository = scratch({
    'bundle/earthmover.yaml':
      'version: 2\npackages:\n  inner: {local: ./inner}\ndestinations:\n  people: {source: $sources.people, template: t.jsont, extension: txt}\n',
    'bundle/t.jsont': '{"name": "{{ name }}", "by": "${BY}"}',
    'bundle/inner/earthmover.yml':
      'version: 2\nconfig:\n  parameter_defaults: {BY: inner}\nsources:\n  people: {file: people.csv}\n',
    'bundle/inner/people.csv': 'name\nana\n',
  });
  const git = (words) =>
    execFileSync(
      'git',
      ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...words.split(' ')],
      { cwd: repository },
    );
  for (const words of ['init -q -b stable', 'add .', 'commit -q -m bundle']) git(words);
  const project = createProject({
    packages: { outer: { git: repository, branch: 'stable', subdirectory: 'bundle' } },
    destinations: { people: { extension: 'jsonl' } },
  });
  expect((await project.cli()).stderr).toContain('Run lightbeam transform deps');
  expect((await project.cli('deps')).stdout).toContain('2 packages');
  await project.cli();
  expect(project.rows('people')).toEqual([{ name: 'ana', by: 'inner' }]);
});

test('a handler yields rows, and one from a package needs permission', async () => {
  const code =
    'export function* source({ options }) { yield { n: options.start }; }\nexport async function* twice(row) { yield row; yield { n: row.n + 1, late: "x" }; }';
  const inner = `version: 2\nsources:\n  s: {handler: ./code.mjs:source, options: {start: 1}}\nconfig:\n  allow_handlers: true\n`;
  const project = createProject(
    {
      packages: { p: { local: 'lib' } },
      transformations: {
        t: {
          source: '$sources.s',
          operations: [{ operation: 'handler', handler: './code.mjs:twice' }],
        },
      },
      destinations: { d: { source: '$transformations.t', extension: 'jsonl' } },
    },
    { 'code.mjs': code, 'lib/code.mjs': code, 'lib/earthmover.yaml': inner },
  );
  await project.cli('deps');
  expect(await project.cli()).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('allow_handlers'),
  });
  await project.cli('--set config.allow_handlers true');
  expect(project.rows('d')).toEqual([
    { n: '1', late: '' },
    { n: '2', late: 'x' },
  ]);
});

test('inspect prints the first rows and writes nothing', async () => {
  const project = createProject(copying({ people: { file: 'p.csv' } }), {
    'p.csv': 'id,name\n1,a\x1b[2J\n2,b\n3,c\n',
  });
  expect((await project.cli('inspect people --rows 1')).stdout).toBe('id  name\n1   a\\u001b[2J\n');
  expect(
    JSON.parse((await project.cli('inspect $sources.people --format json')).stdout)[2],
  ).toEqual({ id: '3', name: 'c' });
  expect(readdirSync(project.dir).sort()).toEqual(['earthmover.yaml', 'p.csv']);
});

test('the starter project runs, validates and is never overwritten', async () => {
  const world = await createWorld();
  expect((await world.cli('transform init starter')).code).toBe(0);
  expect((await lightbeam('transform', { cwd: world.path('starter') })).code).toBe(0);
  expect((await world.cli('validate+send --set data_dir starter/output')).code).toBe(0);
  expect(await world.studentIds()).toEqual(['S1']);
  expect((await world.cli('transform init starter')).code).toBe(2);
});

test('the skeleton that create writes runs once it has a source, and its output loads', async () => {
  const world = await createWorld();
  await world.cli('create -s students');
  put(
    world.path('sources/students.csv'),
    'studentUniqueId,firstName,lastSurname,birthDate,middleName\n007,Noor,"O""Hara",2015-03-14,\n',
  );
  expect(await world.cli('transform')).toMatchObject({ code: 0, stderr: '' });
  expect((await world.cli('validate+send --strict')).code).toBe(0);
  expect(await world.held('students')).toMatchObject([
    { studentUniqueId: '007', lastSurname: 'O"Hara' },
  ]);
});

test('YAML that only PyYAML allows is read as it does, with true line numbers', async () => {
  const yaml = `version: 2
config: {output_dir: out}
sources:
  s:
    file: "in.csv"# no space
    columns: [a,
  b, c
]
transformations:
  t:
    source: $sources.s
    operations:
      - operation: add_columns
        columns:
          c: 'it''s
      one
text'
          d: "{% raw %}{{ [7] | random }}{% endraw %}"
        colour: red
destinations:
  d: {source: $transformations.t, extension: jsonl}
`;
  const project = createProject(yaml, { 'in.csv': 'a,b,c\n1,2,3\n' });
  expect((await project.cli()).stderr).toContain('earthmover.yaml:19: ');
  expect(project.rows('d')).toEqual([{ a: '1', b: '2', c: "it's one text", d: '7' }]);
});
