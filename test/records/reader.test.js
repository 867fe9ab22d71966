import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { readRecords } from '../../dist/records/reader.js';
import { RecordSplitter } from '../../dist/records/record-splitter.js';
import { TextDecoding } from '../../dist/text/encoding.js';
import { scratch } from '../support/cli.js';
import { ENCODINGS, LAYOUTS, LINE_ENDS } from '../support/forms.js';

const LIMITS = { record_size: 10_000, depth: 8 };

/** Reads bytes that arrive in chunks of the given sizes, over and over. */
function readInChunks(bytes, sizes = [bytes.length], limits = LIMITS) {
  const decoding = new TextDecoding('windows-1252');
  const splitter = new RecordSplitter('file', limits);
  const records = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const size = sizes[turn % sizes.length];
    records.push(...splitter.write(decoding.write(bytes.subarray(at, at + size))));
    at += size;
  }
  return [...records, ...splitter.write(decoding.end()), ...splitter.end()];
}

async function readFile(content, options) {
  const file = join(scratch({ file: content }), 'file');
  const records = [];
  for await (const batch of readRecords([file], {
    encoding: 'windows-1252',
    limits: LIMITS,
    ...options,
  }))
    records.push(...batch);
  return records;
}

const outline = (records) =>
  records.map(({ line, value, problem }) => [line, value ?? problem.rule]);
const outlineOf = (text, limits) => outline(readInChunks(Buffer.from(text), [3], limits));

describe('properties', () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 });
  const textFrom = (letters) =>
    fc.string({ unit: fc.constantFrom(...letters, ...'{}[]",:\\\n\r a') });
  const recordsOf = (text) => {
    const leaf = fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null));
    const member = fc.oneof(
      leaf,
      fc.array(fc.dictionary(text, leaf, { maxKeys: 2 }), { maxLength: 2 }),
    );
    return fc.array(
      fc.dictionary(text, member, { maxKeys: 4 }).map((record) => ({ key: 1, ...record })),
      { maxLength: 6 },
    );
  };

  test.each(Object.keys(ENCODINGS))(
    'any records in %s, in any layout, cut anywhere, come back equal',
    (encoding) => {
      // A run such as é€€ is left out: its bytes are also valid UTF-8, and are read as that.
      const letters =
        encoding === 'Windows-1252'
          ? ['é', 'ñ', ' €', 'a’']
          : ['é', '€', '\u2028', '😀', '\ufeff', '漢'];
      const pick = (forms) => fc.constantFrom(...Object.values(forms));
      const property = fc.property(
        recordsOf(textFrom(letters)),
        pick(LAYOUTS),
        pick(LINE_ENDS),
        sizes,
        (records, layout, end, cuts) => {
          const bytes = ENCODINGS[encoding](layout(records).replaceAll('\n', end));
          const read = readInChunks(bytes, cuts).map(({ value, problem }) => value ?? problem);
          expect(JSON.stringify(read)).toBe(JSON.stringify(records));
        },
      );
      fc.assert(property, { seed: 6, numRuns: 150 });
    },
  );

  test('arbitrary bytes give records or findings, the same wherever they are cut', () => {
    const jsonish = fc.string({
      unit: fc.constantFrom(...'{{}}[]"",:\\\n\n\r 1é', '{"a":1}', 'null'),
      maxLength: 80,
      size: 'max',
    });
    const bytes = fc
      .oneof(fc.uint8Array({ maxLength: 300, size: 'max' }), jsonish)
      .map((data) => Buffer.from(data));
    const property = fc.property(bytes, sizes, (data, cuts) => {
      const records = readInChunks(data, cuts);
      expect(outline(records)).toEqual(outline(readInChunks(data)));
      for (const { value, problem } of records) expect(value ?? problem.message).toBeTruthy();
    });
    fc.assert(property, { seed: 6, numRuns: 2000 });
  });

  test('a line that is cut anywhere never costs another line', () => {
    const property = fc.property(
      recordsOf(textFrom('é')),
      fc.nat(),
      fc.nat(),
      sizes,
      (records, which, where, cuts) => {
        fc.pre(records.length > 0);
        const lines = records.map((record) => JSON.stringify(record));
        const broken = which % lines.length;
        lines[broken] = lines[broken].slice(0, 1 + (where % (lines[broken].length - 1)));
        const expected = records.map((record, at) => [
          at + 1,
          at === broken ? 'invalid-json' : record,
        ]);
        expect(JSON.stringify(outline(readInChunks(Buffer.from(lines.join('\n')), cuts)))).toBe(
          JSON.stringify(expected),
        );
      },
    );
    fc.assert(property, { seed: 6, numRuns: 1000 });
  });
});

test.each([
  ['{"a":"cut', 'cut off'],
  ['{"a":1,}', 'trailing comma'],
  ['{"a":1},', 'trailing comma'],
  ['{"a":None}', "Python's None"],
  ["{'a': 1}", 'single quotes'],
  ['{“a”:1}', 'curly quotes'],
  ['{"a":NaN}', 'NaN'],
  ['{"a":007}', 'starts with a zero'],
  ['{"a":"C:\\data"}', 'backslash'],
  ['{"a":"\t"}', 'control character'],
  ['{"a":,"b":1}', 'value is missing'],
  ['[{"a":1}]', 'not an object'],
  ['"text"', 'not an object'],
  ['42', 'not an object'],
  ['studentUniqueId,firstName', 'CSV'],
  ['"604821";"Tyrone"', 'CSV'],
])('%s is named as "%s"', (line, cause) => {
  const records = readInChunks(Buffer.from(`{"n":1}\n${line}\n{"n":3}`));
  expect(records).toMatchObject([
    { value: { n: 1 } },
    { line: 2, text: line, problem: { message: expect.stringContaining(cause) } },
    { line: 3, value: { n: 3 } },
  ]);
});

test('a record has the line on which it starts', () => {
  expect(outlineOf('\r\n[\r\n {\r\n "a": 1\r\n },\r\n\r\n {"a": 2}\r\n]')).toEqual([
    [3, { a: 1 }],
    [7, { a: 2 }],
  ]);
});

test('a broken indented record is one finding', () => {
  const text = '{\n  "a": None,\n  "b": [\n    {\n      "c": 1\n    }\n  ]\n}\n{\n  "a": 2\n}';
  expect(outlineOf(text)).toEqual([
    [1, 'invalid-json'],
    [9, { a: 2 }],
  ]);
  expect(outlineOf('[{"a":None},7,{"a":2}]')).toEqual([
    [1, 'invalid-json'],
    [1, 'not-an-object'],
    [1, { a: 2 }],
  ]);
});

test('an array that is cut between two records is a finding', () => {
  expect(outlineOf('[\n{"a":1},\n')).toEqual([
    [2, { a: 1 }],
    [1, 'invalid-json'],
  ]);
});

test('a record past a limit is refused, and the rest goes on', () => {
  const limits = { record_size: 40, depth: 3 };
  const [large, wide, deep] = [
    `{"a":"${'x'.repeat(99)}"}`,
    `{"a":"${'é'.repeat(20)}"}`,
    '{"a":[[[1]]]}',
  ];
  const expected = ['record-limit', 'record-limit', 'record-limit', { a: [[1]] }];
  const records = [large, wide, deep, '{"a":[[1]]}'];
  for (const text of [records.join('\n'), `[${records}]`]) {
    expect(outlineOf(text, limits).map(([, outcome]) => outcome)).toEqual(expected);
  }
});

describe('encodings', () => {
  test('the first Windows-1252 letter may come late', async () => {
    const files = [];
    const text = `${'{"a":"plain"}\n'.repeat(20_000)}{"a":"Muñoz’s"}`;
    const records = await readFile(iconv.encode(text, 'windows-1252'), {
      onLegacyEncoding: (file) => files.push(file),
    });
    expect([records.at(-1).value, files.length]).toEqual([{ a: 'Muñoz’s' }, 1]);
  });

  test('another can be named', async () => {
    expect(
      outline(await readFile(iconv.encode('{"a":"Zoë"}', 'cp850'), { encoding: 'cp850' })),
    ).toEqual([[1, { a: 'Zoë' }]]);
  });

  test.each([
    ['a byte that Windows-1252 lacks', '{"a":"\x81"}', 'windows-1252'],
    ['damaged UTF-8', '{"a":"\xc3\xa9\xc3"}', 'windows-1252'],
    ['a legacy byte where UTF-8 is demanded', '{"a":"\xe9"}', 'utf-8'],
  ])('%s fails its record', async (_, line, encoding) => {
    const records = await readFile(Buffer.from(`${line}\n{}`, 'latin1'), { encoding });
    expect(outline(records)).toEqual([
      [1, 'bad-encoding'],
      [2, {}],
    ]);
  });

  test('a long line is not cut inside a letter', async () => {
    const records = [{ a: '漢'.repeat(100_000) }, { a: 'é'.repeat(100_001) }];
    const read = await readFile(JSON.stringify(records), {
      limits: { ...LIMITS, record_size: 1e6 },
    });
    expect(read.map(({ value }) => value)).toEqual(records);
  });
});

test('a cut-off gzip gives what it has, and then a finding', async () => {
  const zipped = gzipSync(Array.from({ length: 20_000 }, (_, n) => `{"n":${n}}\n`).join(''));
  expect(await readFile(zipped)).toHaveLength(20_000);
  const records = await readFile(zipped.subarray(0, zipped.length / 2));
  expect(records.length).toBeGreaterThan(5000);
  expect(records.filter(({ problem }) => problem)).toMatchObject([
    { line: records.length, problem: { message: expect.stringContaining('gzip file is cut off') } },
  ]);
});
