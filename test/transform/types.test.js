import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { computing, keeping, runSteps } from '../support/steps.js';
import { dateCell, timeCell, workbook } from '../support/workbook.js';

const BOOK = {
  'a.xlsx': workbook({
    Scores: [
      ['id', 'd', 'born', 't', 'gap'],
      [
        'a',
        dateCell('2024-12-03T14:02:45'),
        dateCell('2010-01-01T00:00'),
        timeCell('08:54:50'),
        '',
      ],
      [
        'b',
        dateCell('2024-05-01T00:00'),
        dateCell('2010-01-01T00:00'),
        timeCell('00:00:00'),
        dateCell('2024-05-01T00:00'),
      ],
    ],
  }),
};
const column = ({ rows }, name = 'v') => rows.map((row) => row[name]);

test.each([
  ['{{ d }} {{ t }}', '2024-12-03 14:02:45 08:54:50'],
  ['{{ d.year }} {{ d.date() }} {{ d.time() }} {{ d.weekday() }}', '2024 2024-12-03 14:02:45 1'],
  [
    "{{ d.isoformat() }} {{ t.strftime('%I:%M %p') }} {{ '{:%Y}'.format(d) }}",
    '2024-12-03T14:02:45 08:54 AM 2024',
  ],
  [
    '{{ d - born }}|{{ born - d }}|{{ (d - born).days }}',
    '5450 days 14:02:45|-5451 days +09:57:15|5450',
  ],
  ['{{ d.date() - born.date() }}|{{ born + (d - born) == d }}', '5450 days, 0:00:00|True'],
  [
    '{{ d > born }} {{ [d, born] | min }} {{ d | tojson }}',
    'True 2010-01-01 00:00:00 "2024-12-03 14:02:45"',
  ],
  ['{{ d.replace(day=1, hour=0) }}', '2024-12-01 00:02:45'],
])('a workbook has dates and times: %s', async (template, text) => {
  expect(column(await runSteps(BOOK, [computing(template)]))[0]).toBe(text);
});

test.each([
  ['{{ d.yaer }}', /datetime has no attribute yaer/],
  ["{{ d > '2024' }}", /cannot compare datetime with str/],
  ['{{ d.replace(month=2, day=30) }}', /does not exist/],
])('%s is an error', async (template, message) => {
  await expect(runSteps(BOOK, [computing(template)])).rejects.toThrow(message);
});

test.each([
  ["d > '2024-06-01'", ['a']],
  ["d == '2024-05-01'", ['b']],
  ["d in ['2024-05-01']", ['b']],
  ["d.between('2024-01-01', '2024-05-01')", ['b']],
  ["d.dt.month == 12 and t > '08:00'", ['a']],
  ["d.dt.date == '2024-12-03' and d.dt.strftime('%y') == '24'", ['a']],
  ['(d - born).dt.days > 5400', ['a']],
  ["gap != '' and gap < '2025-01-01'", ['b']],
])('the query %s', async (query, ids) => {
  expect(column(await runSteps(BOOK, [keeping(query)]), 'id')).toEqual(ids);
});

test.each([
  ["gap < '2025-01-01'", /both dates and text/],
  ["d == '05/01/2024'", /write it like 2025-01-31/],
])('the query %s is an error', async (query, message) => {
  await expect(runSteps(BOOK, [keeping(query)])).rejects.toThrow(message);
});

test('dates survive a handler, spilling, sorting and grouping', async () => {
  const files = { ...BOOK, 'h.js': 'module.exports = (row) => row;' };
  const result = await runSteps(
    files,
    [
      { operation: 'handler', handler: './h.js' },
      { operation: 'sort_rows', columns: ['d'] },
      {
        operation: 'group_by',
        group_by_columns: ['born'],
        create_columns: { ids: 'agg(id,)', last: 'max(d)', first: 'min(gap)' },
      },
      computing('{{ born.year }} {{ ids }} {{ last.month }} {{ first.month }}'),
    ],
    { config: { spill_size: 1 } },
  );
  expect(column(result)).toEqual(['2010 ba 12 5']);
});

function parquet(columns) {
  const entries = Object.entries(columns);
  const schema = entries.map(([name, [type]]) => ({ name, repetition_type: 'OPTIONAL', ...type }));
  const buffer = parquetWriteBuffer({
    schema: [{ name: 'root', num_children: schema.length }, ...schema],
    columnData: entries.map(([name, [, data]]) => ({ name, data })),
  });
  return { 'a.parquet': Buffer.from(buffer) };
}

const inMicros = (type) => ({
  type: 'INT64',
  logical_type: { type, isAdjustedToUTC: true, unit: 'MICROS' },
});
const TYPED = parquet({
  n: [
    { type: 'INT64', logical_type: { type: 'DECIMAL', scale: 2, precision: 18 } },
    [123456789012345679n, 123456789012345678n, -110n, null],
  ],
  z: [inMicros('TIMESTAMP'), [1714568700000001n, null, null, null]],
  t: [inMicros('TIME'), [30_600_000_000n, null, null, null]],
  f: [{ type: 'DOUBLE' }, [1, 2, 3, 4]],
});

test('Parquet keeps digits, microseconds and floats', async () => {
  const { rows } = await runSteps(TYPED, [
    computing("{% if n %}{{ n * 2 }} {{ '{:,.1f}'.format(n) }} {{ n / 2 }}{% endif %}"),
  ]);
  expect(rows[0]).toEqual({
    n: '1234567890123456.79',
    z: '2024-05-01 13:05:00.000001+00:00',
    t: '08:30:00',
    f: '1.0',
    v: '2469135780246913.58 1,234,567,890,123,456.8 617283945061728.395',
  });
});

test('decimals sort and add up exactly', async () => {
  const config = { spill_size: 1 };
  const sorted = await runSteps(TYPED, [{ operation: 'sort_rows', columns: ['n'] }], { config });
  expect(column(sorted, 'n')).toEqual(['-1.10', '1234567890123456.78', '1234567890123456.79', '']);
  const total = { operation: 'group_by', group_by_columns: ['v'], create_columns: { n: 'sum(n)' } };
  expect(column(await runSteps(TYPED, [computing('x'), total]), 'n')).toEqual([
    '2469135780246912.47',
  ]);
});

test('other sheets with data are named, unless one is chosen', async () => {
  const files = {
    'a.xlsx': workbook({ Fall: [['id'], ['a']], Notes: [], Spring: [['id'], ['b']] }),
  };
  const steps = [computing('x')];
  expect((await runSteps(files, steps)).findings).toEqual([
    expect.stringMatching(/^unread-sheet: .*: "Spring"$/),
  ]);
  expect((await runSteps(files, steps, { source: { sheet: 0 } })).findings).toEqual([]);
});

test('an empty first sheet points to the one with data', async () => {
  const files = { 'a.xlsx': workbook({ Cover: [], Scores: [['id'], ['a']] }) };
  await expect(runSteps(files, [computing('x')])).rejects.toThrow(/data on "Scores"/);
});
