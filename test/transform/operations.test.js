import { describe, expect, test } from 'vitest';
import { put } from '../support/cli.js';
import { createProject } from '../support/project.js';

const FILES = {
  'scores.csv':
    'id,subject,score,taken\n1,Math,10,1/5/2025\n1,Reading,7.5,12/31/2024\n2,Math,3,\n3,Math,,2/1/2025 09:30\n',
  'names.csv': 'id,Full Name,score\n2,Bao,x\n1,Amara,y\n4,Dev,z\n',
  'codes.csv': 'from,to\nMath,M\n',
};
const SOURCES = { scores: { file: 'scores.csv' }, names: { file: 'names.csv' } };
const keep = (...columns) => ({ operation: 'keep_columns', columns });
const join = (join_type, more) => ({
  operation: 'join',
  sources: ['$sources.names'],
  join_type,
  left_key: 'id',
  right_key: 'id',
  ...more,
});
const filter = (query, behavior = 'include') => [
  { operation: 'filter_rows', query, behavior },
  keep('id', 'score'),
];
const group = (create_columns) => ({
  operation: 'group_by',
  group_by_columns: ['subject'],
  create_columns,
});

/** Each case is its operations, then the table that they make of scores.csv. */
const CASES = {
  add: [
    [
      {
        operation: 'add_columns',
        columns: { n: 2, twice: '{{ id | int * n }}', next: '{{ twice }}!' },
      },
      keep('next'),
    ],
    'next',
    '2!',
    '2!',
    '4!',
    '6!',
  ],
  modify: [
    [{ operation: 'modify_columns', columns: { 's*': '{{ value[:1] }}' } }, keep('s*')],
    'subject|score',
    'M|1',
    'R|7',
    'M|3',
    'M|',
  ],
  columns: [
    [
      { operation: 'duplicate_columns', columns: { id: 'StudentID' } },
      { operation: 'rename_columns', columns: { subject: 'Test (Main) Area' } },
      { operation: 'drop_columns', columns: ['s*', 'id', 'taken'] },
      { operation: 'snake_case_columns' },
      { operation: 'uppercase_columns' },
      { operation: 'limit_rows', count: 1, offset: 1 },
    ],
    'TEST_MAIN_AREA|STUDENT_ID',
    'Reading|1',
  ],
  combine: [
    [
      { operation: 'combine_columns', columns: ['id', 'sub*'], new_column: 'KEY', separator: '-' },
      { operation: 'lowercase_columns' },
      keep('key'),
    ],
    'key',
    '1-Math',
    '1-Reading',
    '2-Math',
    '3-Math',
  ],
  mapping: [
    [
      {
        operation: 'map_values',
        column: 'id',
        mapping: new Map([
          ['1', 'one'],
          [2, 'two'],
        ]),
      },
      { operation: 'map_values', columns: ['subject'], map_file: 'codes.csv' },
      keep('id', 'subject'),
    ],
    'id|subject',
    'one|M',
    'one|Reading',
    '2|M',
    '3|M',
  ],
  dates: [
    [
      { operation: 'date_format', column: 'taken', from_format: '%m/%d/%Y', to_format: '%d %b %Y' },
      keep('taken'),
    ],
    'taken',
    '05 Jan 2025',
    '31 Dec 2024',
    '',
    '01 Feb 2025',
  ],
  distinct: [
    [{ operation: 'distinct_rows', columns: ['subject'] }, keep('score')],
    'score',
    '10',
    '7.5',
  ],
  and: [filter("subject == 'Math' & score != ''"), 'id|score', '1|10', '2|3'],
  not: [
    filter("~`subject`.str.contains('^m', case=False) | id in ['3']", 'exclude'),
    'id|score',
    '1|10',
    '2|3',
  ],
  replace: [
    filter("taken.str.replace('\\d+', '', regex=True).str.fullmatch('// :')"),
    'id|score',
    '3|',
  ],
  escapes: [
    [
      { operation: 'add_columns', columns: { a: 'x:\t\\d\x01' } },
      { operation: 'limit_rows', count: 1 },
      keep('a'),
    ],
    'a',
    'x:\t\\d\x01',
  ],
  cast: [filter('id.astype(int) + 1 > 2 and taken.str.len() == 0'), 'id|score', '2|3'],
  sort: [
    [{ operation: 'sort_rows', columns: ['subject', '-score'] }, keep('score')],
    'score',
    '3',
    '10',
    '',
    '7.5',
  ],
  flatten: [
    [
      { operation: 'limit_rows', count: 1 },
      { operation: 'flatten', flatten_column: 'taken', separator: '/', value_column: 'part' },
      keep('id', 'part'),
    ],
    'id|part',
    '1|1',
    '1|5',
    '1|2025',
  ],
  inner: [
    [join('inner'), keep('id', 'score*')],
    'id|score_x|score_y',
    '1|10|y',
    '1|7.5|y',
    '2|3|x',
  ],
  left: [
    [
      join('left', { right_keep_columns: ['Full Name'] }),
      { operation: 'add_columns', columns: { seen: "{{ __row_data__['Full Name'] }}" } },
      keep('Full Name', 'seen'),
    ],
    'Full Name|seen',
    'Amara|Amara',
    'Amara|Amara',
    'Bao|Bao',
    '|nan',
  ],
  right: [
    [{ operation: 'add_columns', columns: { n: 2 } }, join('right'), keep('id', 'n')],
    'id|n',
    '2|2.0',
    '1|2.0',
    '1|2.0',
    '4|',
  ],
  outer: [
    [join('outer', { left_drop_columns: ['score'] }), keep('id', 'score')],
    'id|score',
    '1|y',
    '1|y',
    '2|x',
    '3|',
    '4|z',
  ],
  union: [
    [
      { operation: 'union', sources: ['$sources.names'], fill_missing_columns: true },
      { operation: 'limit_rows', count: 2, offset: 3 },
      keep('subject', 'Full Name'),
    ],
    'subject|Full Name',
    'Math|',
    '|Bao',
  ],
  group: [
    [
      group({
        n: 'count()',
        ids: 'agg(id,;)',
        list: 'json_array_agg(id,str)',
        top: 'max(id)',
        total: 'sum(score)',
        mean: 'mean(score)',
        spread: 'std(id)',
        last: 'str_max(score)',
      }),
    ],
    'subject|n|ids|list|top|total|mean|spread|last',
    'Math|3|1;2;3|["1","2","3"]|3|13.0|4.333333333333333|1.0|3',
    'Reading|1|1|["1"]|1|7.5|7.5||7.5',
  ],
  rank: [
    [
      { operation: 'group_by_with_rank', group_by_columns: ['subject'], rank_column: 'rank' },
      keep('rank'),
    ],
    'rank',
    '0',
    '0',
    '1',
    '2',
  ],
  late: [
    [
      filter("score != '10'")[0],
      { operation: 'group_by_with_rank', group_by_columns: ['subject'], rank_column: 'rank' },
      keep('id', 'rank'),
    ],
    'id|rank',
    '1|0',
    '2|0',
    '3|1',
  ],
  melt: [
    [
      { operation: 'limit_rows', count: 2 },
      { operation: 'melt', id_vars: ['id'], value_vars: ['subject', 'score'] },
    ],
    'id|melt_variable|melt_value',
    '1|subject|Math',
    '1|subject|Reading',
    '1|score|10',
    '1|score|7.5',
  ],
  pivot: [
    [{ operation: 'pivot', rows_by: 'id', cols_by: 'subject', values: 'score' }],
    'id|Math|Reading',
    '1|10|7.5',
    '2|3|',
    '3||',
  ],
};

function projectOf(cases, config) {
  const each = (make) =>
    Object.fromEntries(
      Object.entries(cases).map(([name, [operations]]) => [name, make(name, operations)]),
    );
  const transformations = each((_, operations) => ({ source: '$sources.scores', operations }));
  const destinations = each((name) => ({ source: `$transformations.${name}`, extension: 'jsonl' }));
  return createProject({ config, sources: SOURCES, transformations, destinations }, FILES);
}

test.each([
  ['in memory', {}],
  ['spilled to disk', { spill_size: 1, tmp_dir: 'tmp' }],
])('every operation, %s', async (_, config) => {
  const project = projectOf(CASES, config);
  expect(await project.cli()).toMatchObject({ code: 0, stderr: '' });
  for (const [name, [, ...expected]] of Object.entries(CASES)) {
    const rows = project.rows(name);
    expect
      .soft(
        [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join('|')),
        name,
      )
      .toEqual(expected);
  }
  expect(project.has('tmp')).toBe('tmp_dir' in config);
});

test('a group far larger than the memory budget is summed up exactly', async () => {
  const operations = [
    group({
      n: 'count()',
      total: 'sum(id)',
      mean: 'mean(id)',
      low: 'min(id)',
      last: 'str_max(id)',
    }),
  ];
  const project = projectOf({ big: [operations] }, { spill_size: '100KB' });
  put(
    project.path('scores.csv'),
    `id,subject\n${Array.from({ length: 25_000 }, (_, at) => `${at + 1},Math\n`).join('')}`,
  );
  await project.cli();
  expect(project.rows('big')).toEqual([
    { subject: 'Math', n: '25000', total: '312512500', mean: '12500.5', low: '1', last: '9999' },
  ]);
});

test('debug shows rows, and changes none', async () => {
  const project = projectOf({
    seen: [
      [
        { operation: 'debug', function: 'tail', rows: 1, keep_columns: ['id'] },
        { operation: 'debug', function: 'describe' },
      ],
    ],
  });
  const { stdout } = await project.cli();
  expect(stdout).toContain('debug (tail)\nid\n3\n');
  expect(stdout).toMatch(/subject +4 +2 +Math +3/);
  expect(project.rows('seen')).toHaveLength(4);
});

describe('a mistake names its line, node and operation', () => {
  test.each([
    [
      keep('subjetc'),
      2,
      /earthmover.yaml:16: \$transformations.t, keep_columns: there is no column named subjetc.\n.*Did you mean subject/,
    ],
    [{ operation: 'keep_colums' }, 2, /Did you mean keep_columns/],
    [filter('id = 1')[0], 2, /:15: .*filter_rows: expected "and"/],
    [filter('id > 1')[0], 1, /filter_rows: at scores.csv:2, /],
    [
      { operation: 'date_format', column: 'taken', from_format: '%Y-%m', to_format: '%Y' },
      1,
      /at scores.csv:2, taken is '1\/5\/2025'/,
    ],
    [
      { operation: 'add_columns', columns: { a: '{{ nope.x }}' } },
      1,
      /:16: .*add_columns: at scores.csv:2, nope is undefined/,
    ],
    [group({ a: 'sum(taken)' }), 1, /at scores.csv:2, taken is .* no number/],
    [
      { operation: 'pivot', cols_by: 'id', values: 'score' },
      1,
      /at scores.csv:3, .* repeat those of scores.csv:2/,
    ],
    [{ operation: 'union', sources: ['$sources.name'] }, 2, /Did you mean \$sources.names/],
    [{ operation: 'union', sources: ['$transformations.t'] }, 2, /depends on itself/],
  ])('%j', async (operation, code, message) => {
    const project = projectOf({ t: [[operation]] });
    expect(await project.cli()).toMatchObject({ code, stderr: expect.stringMatching(message) });
    expect(project.has('out/t.jsonl')).toBe(false);
  });
});
