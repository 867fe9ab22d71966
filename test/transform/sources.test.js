import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import Database from 'better-sqlite3';
import { strToU8, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import iconv from 'iconv-lite';
import { expect, onTestFinished, test } from 'vitest';
import { copying, createProject } from '../support/project.js';

const CSV = 'id,name\n007,"Núñez, José"\n8,NA\n';
const ROWS = [
  { id: '007', name: 'Núñez, José' },
  { id: '8', name: 'NA' },
];

function workbook(rows) {
  const cell = (value, column, row) => {
    const at = `${'AB'[column]}${row + 1}`;
    return typeof value === 'number'
      ? `<c r="${at}"><v>${value}</v></c>`
      : `<c r="${at}" t="inlineStr"><is><t>${value}</t></is></c>`;
  };
  const main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
  const relations = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  return zipSync({
    'xl/workbook.xml': strToU8(
      `<workbook ${main} xmlns:r="${relations}"><sheets><sheet name="Roster" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    ),
    'xl/_rels/workbook.xml.rels': strToU8(
      `<Relationships><Relationship Id="rId1" Type="${relations}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
    ),
    'xl/worksheets/sheet1.xml': strToU8(
      `<worksheet ${main}><sheetData>${rows.map((cells, row) => `<row r="${row + 1}">${cells.map((value, column) => cell(value, column, row)).join('')}</row>`).join('')}</sheetData></worksheet>`,
    ),
  });
}

/** File name, content, and the source's settings. */
const FORMS = [
  ['marked.csv', `\ufeff${CSV.replaceAll('\n', '\r\n\r\n')}`],
  ['mac.CSV', CSV.trim().replaceAll('\n', '\r')],
  ['wide.csv', iconv.encode(CSV, 'utf-16be')],
  ['ansi.csv', iconv.encode(CSV, 'windows-1252')],
  ['dos.csv', iconv.encode(CSV, 'cp850'), { encoding: 'cp850' }],
  ['semi.csv', 'id;name\n007;Núñez, José\n8;NA\n'],
  ['declared.csv', 'sep=;\nid;name\n007;Núñez, José\n8;NA\n'],
  ['tabs.tsv', 'id\tname\n007\tNúñez, José\n8\tNA\n'],
  ['titled.csv', `Roster,\n\n${CSV},\n`, { header_rows: 3, skip_empty_rows: true }],
  ['bare.csv', CSV.replace('id,name\n', ''), { header_rows: 0, columns: ['id', 'name'] }],
  ['renamed.csv', CSV.replace('id,name', 'a,b'), { columns: ['id', 'name'], rename_cols: true }],
  [
    'patched.csv',
    CSV.replace('NA', 'N.A.'),
    { patch: { name: [{ match: ['N.A.', '-'], value: 'NA' }] } },
  ],
  ['packed.csv.gz', gzipSync(CSV)],
  ['lines.jsonl', ROWS.map((row) => JSON.stringify(row)).join('\n')],
  ['list.json', JSON.stringify(ROWS, null, 2)],
  [
    'columns.json',
    JSON.stringify({ id: { 0: '007', 1: '8' }, name: { 0: 'Núñez, José', 1: 'NA' } }),
  ],
  [
    'book.xlsx',
    workbook([
      ['id', 'name'],
      ['007', 'Núñez, José'],
      [8, 'NA'],
    ]),
    { sheet: 'Roster' },
  ],
  [
    'tree.xml',
    '<r><all><s id="007"><name>Núñez, <![CDATA[José]]></name></s><s id="8"><name>NA</name></s></all></r>',
    { xpath: '//s' },
  ],
  [
    'table.parquet',
    Buffer.from(
      parquetWriteBuffer({
        columnData: ['id', 'name'].map((name) => ({ name, data: ROWS.map((row) => row[name]) })),
        rowGroupSize: 1,
      }),
    ),
  ],
];

test('every form of a file gives the same rows', async () => {
  const sources = Object.fromEntries(
    FORMS.map(([file, , settings]) => [file, { file, ...settings }]),
  );
  sources.database = { connection: 'sqlite:///people.db', query: 'SELECT * FROM people' };
  const project = createProject(copying(sources), Object.fromEntries(FORMS));
  new Database(project.path('people.db'))
    .exec(
      "CREATE TABLE people (id, name); INSERT INTO people VALUES ('007', 'Núñez, José'), (8, 'NA')",
    )
    .close();
  const { stderr } = await project.cli();
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringMatching(/ansi.csv is not UTF-8/),
    expect.stringMatching(/semi.csv .* semicolons/),
  ]);
  for (const name of Object.keys(sources)) expect.soft(project.rows(name), name).toEqual(ROWS);
});

test('fixed-width, optional sources and awkward headers', async () => {
  const project = createProject(
    copying({
      specified: {
        file: 'f.txt',
        colspec_file: 'spec.csv',
        colspec_headers: { name: 'field', width: 'size' },
      },
      inferred: { file: 'f.txt', columns: ['id', 'name'] },
      absent: { file: 'none.csv', optional: true, columns: ['id'] },
      odd: { file: 'odd.csv', optional_fields: ['extra'], license: 'CC0' },
      sparse: { file: 'sparse.csv', header_rows: [0, 1], fill_sparse_headers: true },
    }),
    {
      'f.txt': '01 Ana\n02 Bo\n',
      'spec.csv': 'field,size\nid,3\nname,3\n',
      'odd.csv': 'a,a,\n1,2\n,,\n',
      'sparse.csv': 'Math,\nlow,high\n1,2\n',
    },
  );
  const { stdout } = await project.cli('-r results.json');
  expect(project.rows('specified')).toEqual([
    { id: '01', name: 'Ana' },
    { id: '02', name: 'Bo' },
  ]);
  expect(project.rows('inferred')).toEqual(project.rows('specified'));
  expect(project.rows('absent')).toEqual([]);
  expect(project.rows('odd')[0]).toEqual({ a: '1', 'a.1': '2', 'Unnamed: 2': '', extra: '' });
  expect(stdout).toMatch(/odd.csv:2: .*fewer values.*odd.csv:3: .*skip_empty_rows/s);
  expect(project.rows('sparse')).toEqual([{ Math__low: '1', Math__high: '2' }]);
  expect(JSON.parse(project.text('results.json')).sources).toEqual({ odd: { license: 'CC0' } });
});

test.each([
  ['a.csv', `Roster\n${CSV}`, /a.csv:1, .* title.\n.*header_rows/],
  [
    'a.csv',
    `${'a,b\n"x\ny",2\n'}${'1,2\n'.repeat(30_000)}1,2,3\n`,
    /a.csv:30004, the row has 3 values/,
  ],
  ['a.csv', 'a,b\n1,"open\n2,3\n', /a.csv:2, a quoted value is not closed/],
  ['a.csv', '', /a.csv is empty/],
  ['a.csv', Buffer.from('a,b\n1,\x81\n', 'latin1'), /a.csv:2, some bytes fit no known encoding/],
  ['a.csv.gz', gzipSync(CSV.repeat(50)).subarray(0, 40), /Cannot read a.csv.gz/],
  ['a.jsonl', '{"a": 1}\n{"a":\n', /a.jsonl:2/],
  ['a.xml', '<r>\n<s></r>', /a.xml:2, the XML is not well formed/],
  ['a.xlsx', CSV, /not an .xlsx workbook/],
  ['a.mdb', CSV, /type mdb are not supported/],
])('a broken %s is refused with its cause (%#)', async (file, content, message) => {
  const project = createProject(copying({ a: { file } }), { [file]: content });
  expect((await project.cli()).stderr).toMatch(message);
  expect(project.has('out/a.jsonl')).toBe(false);
});

test('a URL is tried again after a refusal, a break or a silence, and its secrets stay out of messages', async () => {
  const answers = [
    (response) => response.writeHead(503).end(),
    (response) =>
      response
        .writeHead(200, { 'content-length': 99 })
        .write('id,name\n1,half\n', () => response.destroy()),
    () => {},
    (response) => response.end(gzipSync(CSV)),
  ];
  const server = createServer((_, response) =>
    (answers.shift() ?? (() => response.writeHead(404).end()))(response),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const project = createProject(
    copying({
      a: {
        file: `http://me:hush@127.0.0.1:${server.address().port}/a.csv.gz?key=hush`,
        timeout: 1,
      },
    }),
  );
  expect((await project.cli()).code).toBe(0);
  expect(project.rows('a')).toEqual(ROWS);
  const { stderr } = await project.cli();
  expect(stderr).toContain('a.csv.gz: the server answered 404');
  expect(stderr).not.toContain('hush');
});
