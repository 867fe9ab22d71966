import { expect, test } from 'vitest';
import { rowsOf, sample } from '../support/binary-source.js';

// PSPP wrote these. level has labels for 1, 2 and 9, and campus for north-campus. The user-missing
// values are 9 for level, all up to -1 for score, and east for campus.
const FILES = ['plain.sav', 'coded.sav', 'zlib.zsav'];
const BLANK = {
  name: '',
  level: '',
  score: '',
  born: '',
  seen: '',
  took: '',
  campus: '',
  essay: '',
};
const EXPECTED = [
  {
    student_identifier: '1.0',
    name: 'Zoë Núñez',
    level: 'Básico',
    score: '85.5',
    born: '2010-05-01',
    seen: '2024-05-01 08:05:00.250000',
    took: '08:30:00',
    campus: 'North',
    essay: `${'é'.repeat(130)} and ${'x'.repeat(300)} end`,
  },
  { ...BLANK, student_identifier: '2.0', took: '1 days 02:00:00', campus: 'not-known' },
  {
    ...BLANK,
    student_identifier: '3.0',
    name: 'Al',
    level: '3.0',
    born: '1959-12-31',
    seen: '2024-01-01 00:00:00',
  },
];

function declaring(count, name) {
  const bytes = sample(name);
  bytes.writeInt32LE(count, 80);
  return bytes;
}

test.each(FILES)(
  '%s has labels, missing values, dates, long names and long texts',
  async (name) => {
    expect(await rowsOf(name, sample(name))).toEqual(EXPECTED);
  },
);

test.each(FILES)('%s is read to its end if it declares no count', async (name) => {
  expect(await rowsOf(name, declaring(-1, name))).toEqual(EXPECTED);
});

test.each(FILES)('%s is an error if it is cut off, or has another count', async (name) => {
  for (const end of [100, 1000, -100])
    await expect(rowsOf(name, sample(name).subarray(0, end))).rejects.toThrow(/ends too early/);
  await expect(rowsOf(name, declaring(4, name))).rejects.toThrow(/:4, .* ends too early/);
  await expect(rowsOf(name, declaring(2, name))).rejects.toThrow(/more than the 2 rows/);
});

test("names and texts are in the file's encoding, whatever the source says", async () => {
  for (const source of [{}, { encoding: 'latin1' }])
    expect(await rowsOf('a.sav', sample('cyrillic.sav'), source)).toEqual([{ имя: 'Ира' }]);
});

test('a big-endian file is read', async () => {
  const bytes = Buffer.alloc(232);
  bytes.write('$FL2');
  const integers = { 64: 2, 68: 1, 72: 1, 80: 2, 176: 2, 192: 0x50802, 196: 0x50802, 208: 999 };
  for (const [at, value] of Object.entries(integers)) bytes.writeInt32BE(value, Number(at));
  bytes.writeDoubleBE(100, 84);
  bytes.write('SCORE   ', 200);
  bytes.set([107, 253], 216);
  bytes.writeDoubleBE(85.3, 224);
  expect(await rowsOf('a.sav', bytes)).toEqual([{ SCORE: '7.0' }, { SCORE: '85.3' }]);
});
