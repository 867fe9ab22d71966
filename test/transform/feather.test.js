import * as arrow from '@uwdata/flechette';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { compressFrameSync, compressSync } from 'lz4-napi';
import { expect, test } from 'vitest';
import { rowsOf, sample } from '../support/binary-source.js';
import { computing, runSteps } from '../support/steps.js';

const { LZ4_FRAME } = arrow.CompressionType;

/** Each column is a type and its values. A record batch has two rows, unless `maxBatchRows` is set. */
function feather(columns, { codec, metadata, maxBatchRows = 2 } = {}) {
  const table = arrow.tableFromColumns(
    Object.entries(columns).map(([name, [type, values]]) => [
      name,
      arrow.columnFromArray(values, type, { maxBatchRows, useBigIntTimestamp: true }),
    ]),
  );
  table.schema.metadata = new Map(Object.entries(metadata ?? {}));
  arrow.setCompressionCodec(LZ4_FRAME, {
    encode: (bytes) => compressFrameSync(Buffer.from(bytes)),
  });
  return Buffer.from(arrow.tableToIPC(table, { format: 'file', codec }));
}

const read = (content, source) => rowsOf('a.feather', content, source);
const MAY = Date.UTC(2024, 4, 1);

test.each([
  [arrow.int64(), 9007199254740993n, '9007199254740993'],
  [arrow.uint64(), 2n ** 64n - 1n, '18446744073709551615'],
  [arrow.float64(), 1, '1.0'],
  [arrow.float32(), 85.3, '85.3'],
  [arrow.decimal(30, 2), -123456789012345678910n, '-1234567890123456789.10'],
  [arrow.dictionary(arrow.utf8()), 'Zoë', 'Zoë'],
  [arrow.dateDay(), MAY, '2024-05-01'],
  [arrow.timeMicrosecond(), 30_600_000_001n, '08:30:00.000001'],
  [arrow.timestamp(arrow.TimeUnit.SECOND), MAY, '2024-05-01 00:00:00'],
  [arrow.timestamp(arrow.TimeUnit.NANOSECOND, 'America/Chicago'), MAY, '2024-04-30 19:00:00-05:00'],
  [arrow.duration(arrow.TimeUnit.SECOND), 93_600n, '1 days 02:00:00'],
  [arrow.list(arrow.float64()), [1, null], '[1.0, None]'],
  [arrow.struct({ n: arrow.int32() }), { n: 1 }, "{'n': 1}"],
  [arrow.map(arrow.utf8(), arrow.bool()), [['a', true]], "{'a': True}"],
])('a typed cell is read in each batch (%#)', async (type, value, text) => {
  const files = { 'a.arrow': feather({ a: [type, [value, null, value]] }) };
  const { rows } = await runSteps(files, [computing('{{ a }}')]);
  expect(rows.map(({ v }) => v)).toEqual([text, 'None', text]);
});

test('LZ4 and Zstandard are unpacked', async () => {
  const ids = Array.from({ length: 100 }, (_, at) => at % 3);
  const schools = ids.map((_, at) => (at % 2 ? 'North' : null));
  const expected = ids.map((id, at) => ({ id: String(id), school: schools[at] ?? '' }));
  const columns = { id: [arrow.int32(), ids], school: [arrow.utf8(), schools] };
  const packed = feather(columns, { codec: LZ4_FRAME, maxBatchRows: 60 });
  expect(packed.includes(Buffer.from('04224d18', 'hex'))).toBe(true);
  expect(await read(packed)).toEqual(expected);
  expect(await read(sample('zstd.feather'))).toEqual(expected);
});

/** A Zstandard frame of one block that is stored as it is. */
const zstdFrame = (bytes) =>
  Buffer.of(
    0x28,
    0xb5,
    0x2f,
    0xfd,
    0x20,
    bytes.length,
    (bytes.length << 3) | 1,
    bytes.length >> 5,
    0,
    ...bytes,
  );

test.each([
  ['ZSTD', zstdFrame],
  ['LZ4_RAW', (bytes) => compressSync(Buffer.from(bytes)).subarray(4)],
])('Parquet is read with %s', async (codec, compress) => {
  const columnData = [{ name: 'id', data: ['a', 'b'], type: 'STRING' }];
  const file = parquetWriteBuffer({ columnData, codec, compressors: { [codec]: compress } });
  expect(await rowsOf('a.parquet', Buffer.from(file))).toEqual([{ id: 'a' }, { id: 'b' }]);
});

const PANDAS = JSON.stringify({ index_columns: ['id', { kind: 'range' }] });
const INDEXED = {
  'a.feather': feather(
    { id: [arrow.utf8(), ['1']], name: [arrow.utf8(), ['Al']] },
    { metadata: { pandas: PANDAS } },
  ),
  'a.parquet': Buffer.from(
    parquetWriteBuffer({
      columnData: [
        { name: 'id', data: ['1'] },
        { name: 'name', data: ['Al'] },
      ],
      kvMetadata: [{ key: 'pandas', value: PANDAS }],
    }),
  ),
};

test.each(Object.keys(INDEXED))(
  "pandas' index in %s is a column only if it is listed",
  async (name) => {
    expect(await rowsOf(name, INDEXED[name])).toEqual([{ name: 'Al' }]);
    expect(await rowsOf(name, INDEXED[name], { columns: ['id', 'name'] })).toEqual([
      { id: '1', name: 'Al' },
    ]);
  },
);

const WHOLE = feather({ name: [arrow.utf8(), ['Al', 'Bo', 'Cy']] });

function edited(position, byte) {
  return Buffer.from(WHOLE).fill(byte, position, position + 1);
}

/** The footer's list of batches starts with their number, and then the position of the first. */
function batchListPosition() {
  const start = Buffer.alloc(12);
  start.writeUInt32LE(2);
  start.writeUInt32LE(WHOLE.indexOf(Buffer.alloc(4, 0xff), 12), 4);
  return WHOLE.lastIndexOf(start);
}

test('no damaged byte hangs the reader or changes the number of rows', async () => {
  const outcomes = new Set();
  for (let at = WHOLE.indexOf(Buffer.alloc(4, 0xff), 12); at < WHOLE.length; at += 4)
    outcomes.add(
      await read(edited(at, 1)).then(
        ({ length }) => length,
        ({ name }) => name,
      ),
    );
  expect(outcomes).toEqual(new Set([3, 'DataError']));
});

test.each([
  ['a file that is cut off', WHOLE.subarray(0, -20), /ends too early/],
  ['a lost batch', edited(batchListPosition(), 1), /list of batches is damaged/],
  ['damaged text', edited(WHOLE.indexOf('Cy'), 0xff), /a.feather:3, .* batch is damaged/],
  ['version 1', 'FEA1\0\0\0\0FEA1', /Feather file of version 1/],
])('%s is an error', async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});
