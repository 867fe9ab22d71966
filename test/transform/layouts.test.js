import { strToU8, zipSync } from 'fflate';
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
const RENAMED = { columns: FIXED.columns, rename_cols: true };

test.each([
  ['a totals row', `${CSV}Total,,30\n`, {}, 'totals-row a.csv:4'],
  ['totals without a label', `${CSV},,30\n`, {}, 'totals-row a.csv:4'],
  ['a subtotal', `${CSV}School total,,30\n${ROWS}`, {}, 'totals-row a.csv:4'],
  ['a footer', `${CSV}Report made on Monday,,\n`, {}, 'totals-row a.csv:4'],
  ['a repeated header', CSV + CSV, {}, 'irregular-row a.csv:4'],
  ['no header', ROWS, {}, 'suspect-header a.csv:1'],
  ['a header further down', `Scores,Fall,North\n${CSV}`, {}, 'suspect-header a.csv:1'],
  ['a header further up', CSV, { header_rows: 2 }, 'suspect-header a.csv:2'],
  ...['Totals,All students,18', 'All Students,,18', 'Count: 3,,', 'TRAILER,3,'].map((footer) => [
    footer,
    `${CSV}${footer}\n`,
    {},
    'totals-row a.csv:4',
  ]),
  ['no header and no number', 'S1001,Ann,F\nS1002,Bob,M\n', {}, 'suspect-header a.csv:1'],
  ['no header to rename', 'S9,Ann,F\nS10,Bob,M\n', RENAMED, 'suspect-header a.csv:1'],
  ['renaming out of order', 'name,id,score\nAna,N1,5\n', RENAMED, 'suspect-header a.csv:1'],
  [
    'a second header',
    `id,name,score\nStudent ID,Student Name,Scale Score\n${ROWS}`,
    {},
    'suspect-header a.csv:2',
  ],
  [
    'a header taken for data',
    `key,pupil,points\n${ROWS}`,
    { header_rows: 0, columns: FIXED.columns },
    'suspect-header a.csv:1',
  ],
  ['rows between stray quotes', `${CSV}N3,"Cy,5\nN4,Di,6\nN5,Ed",7\n`, {}, 'swallowed-row a.csv:4'],
  [
    'shifted columns',
    '0001Ann  15\n',
    {
      ...FIXED,
      colspecs: [
        [0, 3],
        [3, 8],
        [8, 10],
      ],
    },
    'wrong-layout a.txt:1',
  ],
  ['a row of units', `id,name,score\n,,points\n${ROWS}`, {}, 'suspect-header a.csv:2'],
  [
    'an empty fixed-width file',
    '',
    {
      ...FIXED,
      colspecs: [
        [0, 2],
        [3, 6],
        [7, 9],
      ],
    },
    'wrong-layout a.txt:1',
  ],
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
  ['a value Total', 'id,name,score\n1,Ann,5\n2,Total,6\n', {}],
  ['a header of years', 'school,2023,2024\nA,1,2\nB,4,5\n', { template: '{}' }],
  ['a header to rename', `key,pupil,points\n${ROWS}`, RENAMED],
  ['a first pupil without a score', `id,name,score\nN0,Al,absent\n${ROWS}`, {}],
  ['an address of two lines', 'id,name\n1,"1 Main St\nAustin, TX"\n', { template: '{}' }],
  ['a code Total', 'id,name,score\nMath,Math,x\nTotal,,x\n', {}],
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

test('undoubled quotes around a comma are read where one reading fits', async () => {
  const project = reading(`${CSV}N3,"Al "A", Jr",6\n`);
  expect((await project.call()).found).toEqual(['stray-quote a.csv:4']);
  expect(project.rows('out')[2]).toEqual({ id: 'N3', name: 'Al "A", Jr', score: '6' });
  await expect(reading(`${CSV}"N3","Al "A"","6","7"\n`).call()).rejects.toThrow(/not closed/);
});

function workbookOf(...scores) {
  const text = (address, value) => `<c r="${address}" t="inlineStr"><is><t>${value}</t></is></c>`;
  const rows = [text('C1', 'score'), ...scores].map((score, at) => {
    const [id, name] = at ? [`N${at}`, 'Ana'] : ['id', 'name'];
    return `<row r="${at + 1}">${text(`A${at + 1}`, id)}${text(`B${at + 1}`, name)}${score}</row>`;
  });
  const relations = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  return zipSync({
    'xl/workbook.xml': strToU8(
      `<workbook xmlns:r="${relations}"><sheets><sheet name="A" sheetId="1" r:id="r1"/></sheets></workbook>`,
    ),
    'xl/_rels/workbook.xml.rels': strToU8(
      `<Relationships><Relationship Id="r1" Type="${relations}/worksheet" Target="a.xml"/></Relationships>`,
    ),
    'xl/a.xml': strToU8(`<worksheet><sheetData>${rows.join('')}</sheetData></worksheet>`),
  });
}

test('error cells and formulas with no result are reported, and empty results are not', async () => {
  const book = workbookOf(
    '<c r="C2" t="e"><v>#N/A</v></c>',
    '<c r="C3"><f>3+4</f><v></v></c>',
    '<c r="C4" t="str"><f>""</f><v></v></c>',
    '<c r="C5"><f>1-1</f><v>0</v></c>',
  );
  const project = reading(book, { file: 'a.xlsx' });
  expect((await project.call()).findings).toMatchObject([
    { rule: 'blanked-value', line: 2, value: 'C2 (#N/A)' },
    { rule: 'blanked-value', line: 3, value: 'C3 (no result)' },
  ]);
  expect(project.rows('out')).toHaveLength(4);
  const accepting = reading(book, { file: 'a.xlsx', missing_values: ['#N/A'] });
  expect((await accepting.call()).found).toEqual(['blanked-value a.xlsx:3']);
});

test.each([
  ['an Excel workbook', workbookOf()],
  ['a ZIP archive', zipSync({ 'a.csv': strToU8(CSV) })],
  ['an .xls workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex')],
  ['a Parquet file', 'PAR1\x15\x04'],
])('%s that is read as CSV is named', async (kind, content) => {
  await expect(reading(content).call()).rejects.toThrow(`is ${kind}`);
});
