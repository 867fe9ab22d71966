import * as sheetJs from '@e965/xlsx';
import { strFromU8, unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { rowsOf, sample } from '../support/binary-source.js';
import { zip } from '../support/files.js';
import { copying, createProject } from '../support/project.js';
import { dateCell, workbook } from '../support/workbook.js';

const reading = (name, content, source, config) =>
  createProject({ config, ...copying({ a: { file: name, ...source } }) }, { [name]: content });

const rewritten = (bookType, book = sheetJs.read(sample('scores.xlsx'), { cellNF: true })) =>
  sheetJs.write(book, { bookType, type: 'buffer' });

// LibreOffice wrote the samples, with the sheets Scores, Empty, Faults and Hours.
const BOOKS = {
  'a.xlsx': sample('scores.xlsx'),
  'a.xls': sample('scores.xls'),
  'a.ods': sample('scores.ods'),
  'a.xlsb': rewritten('xlsb'),
};
const SCORES = {
  id: ['S1', 'S2', 'S3'],
  name: ['Núñez, José', '  Li  & <Wu> 李', 'NA'],
  score: ['10', '-3', '123456789012'],
  ratio: ['1.5', '2.0', '0.1'],
  passed: ['True', 'False', 'True'],
  born: ['2010-01-31 00:00:00', '1999-12-31 00:00:00', '2012-02-29 00:00:00'],
  taken: ['2024-05-01 08:30:15', '2024-12-03 23:59:59', '2025-01-01 00:00:00'],
  start: ['08:30:00', '00:00:01', '23:59:59'],
  gap: ['4', '', '2.5'],
  mixed: ['7', 'n/a', '2020-03-01 00:00:00'],
};

const byColumn = (rows) =>
  Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));

/** An archive with some parts changed. Each edit gets the part's text. */
function edited(bytes, edits) {
  const parts = unzipSync(bytes);
  for (const [name, edit] of Object.entries(edits))
    parts[name] = edit(strFromU8(parts[name] ?? new Uint8Array()));
  return zip(parts, { level: 0 });
}

const SHEET = 'xl/worksheets/sheet1.xml';
/** An .xlsx file with this XML below its header. */
const xlsxWith = (rows, edits) =>
  edited(workbook({ a: [['id', 'v']] }), {
    [SHEET]: (xml) => xml.replace('</sheetData>', `${rows}</sheetData>`),
    ...edits,
  });

describe.each(Object.entries(BOOKS))('%s', (name, bytes) => {
  test('has typed cells, whatever its extension', async () => {
    // LibreOffice has stored the booleans of the .ods file as numbers.
    const expected = name === 'a.ods' ? { ...SCORES, passed: ['1', '0', '1'] } : SCORES;
    expect(byColumn(await rowsOf(name, bytes))).toEqual(expected);
    expect(byColumn(await rowsOf('other.xls', bytes))).toEqual(expected);
  });

  test('has durations, line breaks and codes on a sheet that is named or counted', async () => {
    for (const sheet of ['Hours', 3])
      expect(await rowsOf(name, bytes, { sheet })).toEqual([
        { id: 'S1', spent: '1 days 02:30:00', note: 'one\ntwo' },
        { id: 'S2', spent: '2 days 00:00:00', note: '007' },
      ]);
  });

  test('reports error cells and unread sheets', async () => {
    const faults = reading(name, bytes, { sheet: 'Faults' });
    expect((await faults.call()).findings).toMatchObject([
      { rule: 'blanked-value', line: 2, value: 'C2 (#DIV/0!)' },
      { rule: 'blanked-value', line: 3, value: 'C3 (#N/A)' },
    ]);
    expect(byColumn(faults.rows('a')).value).toEqual(['', '', '7', '']);
    expect((await reading(name, bytes).call()).findings).toMatchObject([
      { rule: 'unread-sheet', value: '"Faults", "Hours"' },
    ]);
  });

  test('refuses a sheet that is missing or empty', async () => {
    await expect(rowsOf(name, bytes, { sheet: 'Score' })).rejects.toThrow('has no sheet Score');
    await expect(rowsOf(name, bytes, { sheet: 'Empty' })).rejects.toThrow(/empty, .* "Scores"/);
  });

  test('is an error if it is cut off', async () => {
    for (const share of [0.01, 0.25, 0.5, 0.75, 0.95])
      await expect(rowsOf(name, bytes.subarray(0, bytes.length * share))).rejects.toThrow(
        `${name} is damaged or cut off`,
      );
  });
});

test.each(['xlsx', 'xls', 'xlsb'])('%s may count its dates from 1904', async (type) => {
  const sheet = sheetJs.utils.aoa_to_sheet([['born'], [{ t: 'n', v: 366, z: 'yyyy-mm-dd' }]]);
  const book = sheetJs.utils.book_new(sheet);
  book.Workbook = { WBProps: { date1904: true } };
  const rows = await rowsOf(`a.${type}`, rewritten(type, book));
  expect(rows).toEqual([{ born: '1905-01-01 00:00:00' }]);
});

test.each([
  ['a web page', '<html><table><tr><td>1', 'type to html'],
  ['tab-separated text', 'id\tname\n1\tAna\n', 'type to tsv'],
  ['an XML Spreadsheet 2003', '<?xml version="1.0"?><Workbook>', 'save it as .xlsx'],
  ['a ZIP archive', zip({ 'a.csv': 'id\n1\n' }), 'Name the workbook'],
  ['an empty file', '', 'Export it again'],
])('%s that is named .xls is told apart', async (kind, content, hint) => {
  await expect(rowsOf('a.xls', content)).rejects.toMatchObject({
    message: expect.stringContaining(`It looks like ${kind}`),
    hint: expect.stringContaining(hint),
  });
});

describe('an .xlsx file', () => {
  test.each([
    ['<c t="inlineStr"><is><r><t>a</t></r><r><t>b</t></r><rPh><t>x</t></rPh></is></c>', 'ab'],
    ['<c t="inlineStr"><is><t><![CDATA[a<b]]>_x000D_</t></is></c>', 'a<b\r'],
    ['<c t="d"><v>2024-05-01T08:30:00</v></c>', '2024-05-01 08:30:00'],
    ['<c><v>12345678901234567891</v></c>', '12345678901234567891'],
    ['<c s="1"><v>59</v></c>', '1900-02-28 00:00:00'],
    ['<c s="1"><v>20240501</v></c>', '20240501'],
    ['<x:c xmlns:x="x"><x:v>1E-3</x:v></x:c>', '0.001'],
  ])('reads %s', async (cell, v) => {
    const book = xlsxWith(`<row><c><v>1</v></c>${cell}</row>`);
    expect(await rowsOf('a.xlsx', book)).toEqual([{ id: '1', v }]);
  });

  test.each([
    ['<row r="2"><c r="B2" t="s"><v>9</v></c></row>', /a.xlsx:2, .* B2 does not fit its type/],
    ['<row r="2"><c r="A2"><v>1</v></c><c r="A2"><v>2</v></c></row>', /:2, .* A2 has two values/],
    ['<row r="3"><c><v>1</v></c></row><row r="2"><c><v>1</v></c></row>', /:2, .* out of order/],
    ['<row r="2"><c r="ZZZZ2"><v>1</v></c></row>', /more than 16384 columns/],
    ['<row r="999999"><c r="XFD999999"><v>1</v></c></row>', /XFD999999, and is nearly empty/],
    ['<row r="2"><c><v>1</v></row>', /not well formed/],
  ])('refuses %s', async (rows, message) => {
    await expect(rowsOf('a.xlsx', xlsxWith(rows))).rejects.toThrow(message);
  });

  test('has a time where a duration is shorter than a day', async () => {
    const book = xlsxWith('<row><c s="2"><v>0.25</v></c><c s="2"><v>1.25</v></c></row>', {
      'xl/styles.xml': (xml) => xml.replace('"21"', '"46"'),
    });
    expect(await rowsOf('a.xlsx', book)).toEqual([{ id: '06:00:00', v: '1 days 06:00:00' }]);
  });

  test('is an error if its sheet was cut off before it was packed', async () => {
    const book = xlsxWith('', { [SHEET]: (xml) => xml.split('</sheetData>')[0] });
    await expect(rowsOf('a.xlsx', book)).rejects.toThrow('is damaged or cut off');
  });

  test('is an error if one digit has changed', async () => {
    const book = xlsxWith('<row><c><v>4711</v></c></row>');
    book.write('5', book.indexOf('4711'));
    await expect(rowsOf('a.xlsx', book)).rejects.toThrow('does not match its checksum');
  });

  test('is read to its last value, whatever size it declares', async () => {
    const book = edited(xlsxWith('<row r="3"><c><v>1</v></c></row><row r="9"><c s="1"/></row>'), {
      [SHEET]: (xml) => xml.replace('<sheetData>', '<dimension ref="A1"/><sheetData>'),
    });
    const project = reading('a.xlsx', book);
    expect((await project.call()).found).toEqual(['irregular-row a.xlsx:2']);
    expect(byColumn(project.rows('a'))).toEqual({ id: ['', '1'], v: ['', ''] });
  });

  test('keeps ragged rows and their types on disk', async () => {
    const full = (at) => [`S${at}`, 'x'.repeat(500), at, dateCell('2024-05-01T00:00')];
    const rows = Array.from({ length: 4000 }, (_, at) => full(at).slice(0, 1 + (at % 4)));
    rows.push([...full(4000), '', 'late']);
    const book = workbook({ a: [['id', 'essay', 'n', 'day'], ...rows] });
    const project = reading('a.xlsx', book, {}, { spill_size: 1 });
    await project.call();
    const printed = (cell = '') => (cell.days ? '2024-05-01 00:00:00' : String(cell));
    expect(project.rows('a').map(Object.values)).toEqual(
      rows.map((row) => Array.from({ length: 6 }, (_, at) => printed(row[at]))),
    );
  });
});

describe('an .xls file', () => {
  /** The id of the record that starts a sheet, its length, the version and the kind. */
  const SHEET_START = Buffer.from('0908100000061000', 'hex');

  test('is an error if part of a sheet is blank', async () => {
    const bytes = sample('scores.xls');
    const start = bytes.indexOf(SHEET_START) + 300;
    await expect(rowsOf('a.xls', bytes.fill(0, start, start + 200))).rejects.toThrow('is blank');
  });

  test('is an error if its sectors form a loop', async () => {
    const bytes = sample('scores.xls');
    const [chains, directory] = [bytes.readInt32LE(76), bytes.readInt32LE(48)];
    bytes.writeInt32LE(directory, (chains + 1) * 512 + directory * 4);
    await expect(rowsOf('a.xls', bytes)).rejects.toThrow('sectors are missing or out of order');
  });

  test('is refused if it would not fit in memory', async () => {
    const sheet = sheetJs.utils.aoa_to_sheet([['id'], ['S1']]);
    const bytes = rewritten('biff2', sheetJs.utils.book_new(sheet));
    const project = reading('a.xls', Buffer.concat([bytes], 10 * 1024 ** 2));
    const { stderr } = await project.cli('', { nodeFlags: ['--max-old-space-size=200'] });
    expect(stderr).toContain('a.xls is too large to read: it needs about 600 MB');
  });

  test.each(['biff2', 'biff5'])('is read as %s, unless it is cut off', async (type) => {
    const sheet = sheetJs.utils.aoa_to_sheet([['id'], ['S1'], ['S2']]);
    const bytes = rewritten(type, sheetJs.utils.book_new(sheet));
    expect(await rowsOf('a.xls', bytes)).toEqual([{ id: 'S1' }, { id: 'S2' }]);
    const cut = bytes.subarray(0, bytes.lastIndexOf('S2'));
    await expect(rowsOf('a.xls', cut)).rejects.toThrow('is damaged or cut off');
  });
});

describe('an .ods file', () => {
  const cell = (text, more = '') => `<t:table-cell ${more}><x:p>${text}</x:p></t:table-cell>`;
  const row = (cells, times = 1) =>
    `<t:table-row t:number-rows-repeated="${times}">${cells}</t:table-row>`;
  const odsWith = (...rows) =>
    zip({
      'content.xml': `<t:table t:name="a">${row(cell('a') + cell('b'))}${rows.join('')}</t:table>`,
    });

  test('repeats rows and cells, and ends before its empty ones', async () => {
    const book = odsWith(
      row(cell('x', 't:number-columns-repeated="2"'), 2),
      row('<t:table-cell t:number-columns-repeated="16384"/>', 1_048_573),
    );
    expect(await rowsOf('a.ods', book)).toEqual(Array(2).fill({ a: 'x', b: 'x' }));
  });

  test('has booleans and percentages', async () => {
    const book = odsWith(
      row(
        cell('FALSE', 'o:value-type="boolean" o:boolean-value="false"') +
          cell('50%', 'o:value-type="percentage" o:value="0.5"'),
      ),
    );
    expect(await rowsOf('a.ods', book)).toEqual([{ a: 'False', b: '0.5' }]);
  });

  test('leaves out comments, and keeps the place of merged cells', async () => {
    const comment = '<o:annotation><x:p>check</x:p></o:annotation>';
    const book = odsWith(row(`<t:covered-table-cell/>${cell(`x${comment}<x:s x:c="2"/>y`)}`));
    expect(await rowsOf('a.ods', book)).toEqual([{ a: '', b: 'x  y' }]);
  });

  test('is refused if it repeats a row without end, or has a password', async () => {
    await expect(rowsOf('a.ods', odsWith(row(cell('x'), 1e9)))).rejects.toThrow('too large');
    const locked = edited(odsWith(), { 'META-INF/manifest.xml': () => '<m:encryption-data/>' });
    await expect(rowsOf('a.ods', locked)).rejects.toThrow('has a password');
  });
});

test('a workbook that Excel has encrypted is named as such', async () => {
  const container = sheetJs.CFB.utils.cfb_new();
  sheetJs.CFB.utils.cfb_add(container, 'EncryptedPackage', Buffer.alloc(100));
  const bytes = Buffer.from(sheetJs.CFB.write(container, { type: 'array' }));
  await expect(rowsOf('a.xlsx', bytes)).rejects.toThrow('a.xlsx has a password');
});
