import { expect, test } from 'vitest';
import { copying, createProject } from '../support/project.js';

/** Gives the rows, and each finding as `rule file:line`. */
async function read(page, source, config) {
  const sources = { a: { file: 'a.html', ...source } };
  const project = createProject({ config, ...copying(sources) }, { 'a.html': page });
  const { found } = await project.call();
  return { found, rows: project.rows('a') };
}

/** A table whose header is on line 1, with each row on a line of its own. */
const table = (...rows) =>
  `<table><tr><th>a<th>b\n${rows.map((row) => `<tr>${row}\n`).join('')}</table>`;
const valuesOf = async (page, source) => (await read(page, source)).rows.map(Object.values);

test.each([
  ['1,234|-5|+3', '1234|-5|3'],
  ['1|2.50|1e-3', '1.0|2.5|0.001'],
  ['TRUE|false', 'True|False'],
  ['1,234||NA', '1234||NA'],
  ['12345678901234567891|1.50', '12345678901234567891|1.50'],
])('a column of %s has one type', async (written, printed) => {
  const { rows } = await read(table(...written.split('|').map((text) => `<td>x<td>${text}`)));
  expect(rows.map(({ b }) => b).join('|')).toBe(printed);
});

test.each(['007', '1,5', '12E3', '+15125550100'])('%s is not bent into a number', async (text) => {
  expect(await valuesOf(table(`<td>x<td>${text}`))).toEqual([['x', text]]);
});

test('keep_text leaves numbers as they are written', async () => {
  const page = table('<td>1,234<td>2.50');
  expect(await valuesOf(page, { keep_text: true })).toEqual([['1,234', '2.50']]);
});

test.each([
  [' N&uacute;&ntilde;ez &amp; <b>&#x41; ', 'Núñez & A'],
  ['one<br>two   three', 'one two three'],
  ['<p>1</p><p>2</p>', '1 2'],
  ['a<!-- <td> -->b<script>"<td>"</script><i style="display: none">c</i>', 'ab'],
  ['<table><tr><td>in<tr><td>side</table>', 'in side'],
])('the cell %s is read as it shows', async (written, text) => {
  expect(await valuesOf(table(`<td>${written}<td>x`))).toEqual([[text, 'x']]);
});

test('a cell is repeated wherever it spans', async () => {
  const page = table('<td rowspan=2>x<td>y', '<td rowspan=2>z', '<td>v', '<td colspan=2>w');
  expect((await valuesOf(page)).map(String)).toEqual(['x,y', 'x,z', 'v,z', 'w,w']);
});

test('header rows are joined, and a footer comes last', async () => {
  const { rows } = await read(`<table>
    <thead><tr><th rowspan=2>id<th colspan=2>Math<tr><th>Fall<th>Spring</thead>
    <tfoot><tr><td>z<td>5<td>6</tfoot><tbody><tr><td>y<td>1<td>2</table>`);
  expect(rows).toEqual([
    { id__id: 'y', Math__Fall: '1', Math__Spring: '2' },
    { id__id: 'z', Math__Fall: '5', Math__Spring: '6' },
  ]);
});

test('a table that marks no header has numbered columns, unless header_rows is set', async () => {
  const page = '<table><tr><td>id<td>n<tr><td>S1<td>1</table>';
  expect(await read(page)).toEqual({
    found: ['suspect-header a.html:1'],
    rows: [
      { 0: 'id', 1: 'n' },
      { 0: 'S1', 1: '1' },
    ],
  });
  expect(await read(page, { header_rows: 1 })).toEqual({ found: [], rows: [{ id: 'S1', n: '1' }] });
});

test('the first table is read and others are reported, unless match picks one', async () => {
  const page = `${table('<td>x<td>Math')}\n${table('<td>y<td>Reading')}`;
  expect(await read(page)).toEqual({
    found: ['unread-table a.html:1'],
    rows: [{ a: 'x', b: 'Math' }],
  });
  expect(await read(page, { match: '^Read' })).toEqual({
    found: [],
    rows: [{ a: 'y', b: 'Reading' }],
  });
  await expect(read(page, { match: 'Art' })).rejects.toThrow('has a text that match finds');
});

test('rows that are short, hidden or outside the table are reported', async () => {
  const page = table('<td>x<td>y', '<td>short', '<tr style="display:none"><td>h<td>i');
  const { found, rows } = await read(`${page}\n<tr><td>late<td>j`);
  expect(rows).toEqual([
    { a: 'x', b: 'y' },
    { a: 'short', b: '' },
  ]);
  expect(found.sort()).toEqual([
    'irregular-row a.html:3',
    'skipped-row a.html:4',
    'skipped-row a.html:6',
  ]);
});

test('a page is an error wherever its table is cut off', async () => {
  const page = table('<td>x<td>1', '<td>y<td>2');
  for (let end = 0; end < page.length; end += 3)
    await expect(read(page.slice(0, end))).rejects.toThrow(/cut off|no visible table/);
});

test('a table needs no end if the page has one', async () => {
  const page = table('<td>x<td>1').replace('</table>', '</body></html>');
  expect(await valuesOf(page)).toEqual([['x', '1']]);
});

test('a page is an error if NUL bytes have replaced a row', async () => {
  const page = table('<td>x<td>1', '<td>y<td>2').replace('<tr><td>y<td>2', '\0'.repeat(14));
  await expect(read(page)).rejects.toThrow(/a.html:3, the file holds NUL bytes/);
});

test('a page is read in the encoding that it or the source names', async () => {
  const bytes = (start) => Buffer.from(start + table('<td>\xc8\xf0\xe0<td>x'), 'latin1');
  const expected = [['Ира', 'x']];
  expect(await valuesOf(bytes('<meta charset="windows-1251">'))).toEqual(expected);
  expect(await valuesOf(bytes('<meta charset=koi8-r>'), { encoding: 'cp1251' })).toEqual(expected);
});

test('ragged rows keep their cells and lines on disk', async () => {
  const essay = 'x'.repeat(500);
  const cells = Array.from({ length: 4000 }, (_, at) => [`S${at}`, essay]);
  cells[3000].pop();
  cells[3999].push('late');
  const page = table(...cells.map((row) => `<td>${row.join('<td>')}`));
  const { found, rows } = await read(page, {}, { spill_size: 1 });
  expect(found).toEqual(['irregular-row a.html:3002']);
  expect(rows).toEqual(cells.map(([a, b = '', c = '']) => ({ a, b, 'Unnamed: 2': c })));
});
