import { expect, test } from 'vitest';
import { expanderFor } from '../../dist/transform/sources/formats/sas/compression.js';
import { rowsOf } from '../support/binary-source.js';
import { copying, createProject } from '../support/project.js';
import { PAGE, sasFile } from '../support/sas.js';

const COLUMNS = [
  { name: 'score', length: 8 },
  { name: 'born', length: 4, format: 'MMDDYY' },
  { name: 'seen', length: 8, format: 'DATETIME' },
  { name: 'grade', length: 3 },
  { name: 'name', length: 60, isText: true },
];
const ROWS = [
  [85.3, 18383, 2030169900.1, 7, ' Zoë'],
  [Number.NaN, Number.NaN, Number.NaN, Number.NaN, ''],
  [-1, -1, 0, 12, 'Al'],
];
const EXPECTED = [
  {
    score: '85.3',
    born: '2010-05-01 00:00:00',
    seen: '2024-05-01 08:05:00.100000',
    grade: '7.0',
    name: ' Zoë',
  },
  { score: '', born: '', seen: '', grade: '', name: '' },
  {
    score: '-1.0',
    born: '1959-12-31 00:00:00',
    seen: '1960-01-01 00:00:00',
    grade: '12.0',
    name: 'Al',
  },
];
const LAYOUTS = [4, 8].flatMap((word) =>
  [true, false].flatMap((isLittle) =>
    [undefined, 'SASYZCRL', 'SASYZCR2'].map((compression) => ({ word, isLittle, compression })),
  ),
);
const read = (content, source) => rowsOf('a.sas7bdat', content, source);
const withName = (name, encoding, length = 20) =>
  sasFile([{ name: 'name', length, isText: true }], [[name]], { encoding });

test.each(LAYOUTS)('reads %j, without deleted rows', async (layout) => {
  expect(await read(sasFile(COLUMNS, ROWS, layout))).toEqual(EXPECTED);
  expect(await read(sasFile(COLUMNS, ROWS, { ...layout, deleted: [0] }))).toEqual(
    EXPECTED.slice(1),
  );
});

test('a table with no rows has its columns', async () => {
  expect(await read(sasFile(COLUMNS, []), { columns: ['name'] })).toEqual([]);
});

test.each([
  ['SASYZCRL', '400161', 'a'.repeat(19)],
  ['SASYZCRL', '5100d0f0', `${'@'.repeat(275)}\0\0`],
  ['SASYZCRL', `0001${'62'.repeat(65)}`, 'b'.repeat(65)],
  ['SASYZCR2', '10006162635000', 'abcabcab'],
  ['SASYZCR2', '1000616263200002', 'abc'.repeat(7)],
  ['SASYZCR2', '8000110161', 'a'.repeat(36)],
])('%s unpacks %s', (name, packed, text) => {
  const expand = expanderFor(name);
  expect(expand(Buffer.from(packed, 'hex'), text.length).toString()).toBe(text);
  expect(() => expand(Buffer.from(packed, 'hex'), text.length - 1)).toThrow(/damaged/);
});

test.each([
  ["the file's encoding", Buffer.from('c8f0e0', 'hex'), 61, undefined, 'Ира'],
  ["the source's encoding before the file's", Buffer.from('c8f0e0', 'hex'), 62, 'cp1251', 'Ира'],
  ['Windows-1252', Buffer.from('Zoë', 'latin1'), 62, undefined, 'Zoë'],
  ['UTF-8 in a file that declares Latin-1', 'Zoë', 29, undefined, 'Zoë'],
])('text is read in %s', async (_, stored, code, encoding, name) => {
  expect(await read(withName(stored, code), { encoding })).toEqual([{ name }]);
});

test('half a letter at the end of a column is left out, with a warning', async () => {
  const files = { 'a.sas7bdat': withName(Buffer.from('Zoë').subarray(0, 3), 20, 3) };
  const project = createProject(copying({ a: { file: 'a.sas7bdat' } }), files);
  expect((await project.cli()).stderr).toMatch(/cut in the middle of a letter/);
  expect(project.rows('a')).toEqual([{ name: 'Zo' }]);
});

const WHOLE = sasFile(COLUMNS, ROWS);

test.each([
  ['a lost page', WHOLE.subarray(0, -PAGE), /cannot be read as SAS: it ends too early/],
  ['a blank page', Buffer.from(WHOLE).fill(0, 3 * PAGE), /:3, .* declares 3 rows and has 2/],
  ['a blank description', Buffer.from(WHOLE).fill(0, PAGE, 2 * PAGE), /list of columns is damaged/],
  [
    'text in another encoding',
    withName(Buffer.from('Zoë', 'latin1'), 20),
    /:1, .*codec can't decode/,
  ],
  [
    'seconds as a date',
    sasFile([{ name: 'd', length: 8, format: 'DATE' }], [[2e9]]),
    /:1, .* d has a date outside/,
  ],
])('%s is an error', async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});
