import { expect, test } from 'vitest';
import { createProject } from '../support/project.js';

const TEMPLATE = '{"id": "{{ id }}", "name": {{ name | string | tojson }}, "score": "{{ score }}"}';
const ROWS = 'N1,Ana,10\nN2,Bo,20\n';
const CSV = `id,name,score\n${ROWS}`;

function reading(content, { file = 'a.csv', template = TEMPLATE, operations, ...source } = {}) {
  return createProject(
    {
      sources: { a: { file, ...source } },
      transformations: { t: { source: '$sources.a', operations: operations ?? [] } },
      destinations: {
        out: { source: '$transformations.t', template: 't.jsont', extension: 'jsonl' },
      },
    },
    { [file]: content, 't.jsont': template },
  );
}

const FIXED = { file: 'a.txt', columns: ['id', 'name', 'score'] };

test.each([
  ['a totals row', `${CSV}Total,,30\n`, {}, 'totals-row a.csv:4'],
  ['totals without a label', `${CSV},,30\n`, {}, 'totals-row a.csv:4'],
  ['a subtotal', `${CSV}School total,,30\n${ROWS}`, {}, 'totals-row a.csv:4'],
  ['a footer', `${CSV}Report made on Monday,,\n`, {}, 'totals-row a.csv:4'],
  ['a repeated header', CSV + CSV, {}, 'irregular-row a.csv:4'],
  ['no header', ROWS, {}, 'suspect-header a.csv:1'],
  ['a header further down', `Scores,Fall,North\n${CSV}`, {}, 'suspect-header a.csv:1'],
  ['a header further up', CSV, { header_rows: 2 }, 'suspect-header a.csv:2'],
  ['a web page', '<html><body>Sign in</body></html>\n', {}, 'wrong-layout a.csv:1'],
  ['CSV named .txt', 'N1,Ana B C,10\nN2,Bob D E,20\n', FIXED, 'wrong-layout a.txt:1'],
  [
    'a skipped line of data',
    'N1 Ana 10\nN2 Bo  20\n',
    { ...FIXED, header_rows: 0 },
    'skipped-row a.txt:1',
  ],
])('%s does not pass as data without a word', async (_, content, source, finding) => {
  expect((await reading(content, source).call()).found).toContain(finding);
});

test.each([
  ['a pupil named Total', `${CSV}N3,Total Recall,5\n`, {}],
  ['a last row with gaps', `${CSV}N3,Cy,\n`, {}],
  ['a fixed-width header', 'id name score\nN1 Ana  10\n', { ...FIXED, header_rows: 0 }],
])('%s is no finding', async (_, content, source) => {
  expect((await reading(content, source).call()).found).toEqual([]);
});

test('a totals row is written as earthmover writes it, and left out under strict', async () => {
  const project = reading(`${CSV}Total,,30\n`);
  await project.call();
  expect(project.rows('out')).toHaveLength(3);
  expect((await project.call({ strict: true })).totals).toMatchObject({ succeeded: 2, failed: 1 });
  expect(project.rows('out')).toHaveLength(2);
});

test.each([
  ['a template', {}],
  ['columns', { columns: ['id', 'name', 'score'] }],
  [
    'a query',
    { operations: [{ operation: 'filter_rows', query: "name == ''", behavior: 'exclude' }] },
  ],
  [
    'a list of columns',
    { operations: [{ operation: 'keep_columns', columns: ['id', 'name', 'score'] }] },
  ],
])('%s finds a header in another case or with spaces, with a warning', async (_, source) => {
  const project = reading(`ID,Name ,score\n${ROWS}`, source);
  expect((await project.call()).found).toEqual(Array(2).fill('header-spelling a.csv:1'));
  expect(project.rows('out')[0]).toEqual({ id: 'N1', name: 'Ana', score: '10' });
});

test('of two headers that could be meant, neither is taken', async () => {
  const operations = [{ operation: 'keep_columns', columns: ['name'] }];
  await expect(reading('Name,NAME\na,b\n', { operations }).call()).rejects.toThrow(/no column/);
});

test('quotes that are not doubled are read as they stand, with a warning', async () => {
  const project = reading('id,name,score\n"N1","Jo "JJ"","10"\nN2,"Bo ""B""",20\n');
  expect((await project.call()).found).toEqual(['stray-quote a.csv:2']);
  expect(project.rows('out').map(({ name }) => name)).toEqual(['Jo "JJ"', 'Bo "B"']);
});

test('a condition on a name that is close to a column is reported, and an optional column is not', async () => {
  const template =
    '{ {% if ScaleScore %}"a": 1{% endif %} {% if Lexile %}"b": 1{% endif %} "id": "{{ id }}" }';
  const { findings } = await reading('id,Scale Score\nN1,1\n', { template }).call();
  expect(findings).toMatchObject([
    { rule: 'unknown-column', hint: 'Did you mean __row_data__["Scale Score"]?' },
  ]);
});

test('an unset parameter is reported where it lands in data, and only there', async () => {
  const run = (test) =>
    reading(CSV, { template: `{ {% if ${test} %}"year": "\${YEAR}"{% endif %} }` }).call();
  expect((await run('id')).found).toEqual(['unset-parameter a.csv:2', 'unset-parameter a.csv:3']);
  expect((await run('false')).found).toEqual([]);
});
