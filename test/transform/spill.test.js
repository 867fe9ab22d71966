import { existsSync, mkdirSync, statSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isJson } from '../../dist/json/is-json.js';
import { createProject } from '../support/project.js';
import { range } from '../support/records.js';

const cell = fc.oneof(
  fc.constantFrom('', 'a', 'b', 'a\0', '\0', '~', 'é', '😀', '7', 'a rather long value', null),
  fc.integer({ min: -2, max: 2 }),
);
const rowsOf = (count, seed) =>
  fc
    .sample(fc.record({ a: cell, b: fc.constantFrom('x', 'y', 'z') }), { seed, numRuns: count })
    .map((row, n) => ({ ...row, n: String(n) }));
const jsonl = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

const join = (join_type) => ({
  operation: 'join',
  sources: ['$sources.few'],
  join_type,
  left_key: 'a',
  right_key: 'a',
  unmatched: 'expected',
});
const OPERATIONS = {
  sorted: { operation: 'sort_rows', columns: ['-b', 'a'] },
  grouped: {
    operation: 'group_by',
    group_by_columns: ['a', 'b'],
    create_columns: { rows: 'count()', all: 'agg(n,;)', sum: 'sum(n)' },
  },
  melted: { operation: 'melt', id_vars: ['n'] },
  ...Object.fromEntries(['inner', 'left', 'right', 'outer'].map((type) => [type, join(type)])),
};

async function outputs(rows, config) {
  const each = (make) =>
    Object.fromEntries(Object.keys(OPERATIONS).map((name) => [name, make(name)]));
  const project = createProject(
    {
      config,
      sources: { many: { file: 'many.jsonl' }, few: { file: 'few.jsonl' } },
      transformations: each((name) => ({
        source: '$sources.many',
        operations: [OPERATIONS[name]],
      })),
      destinations: each((name) => ({ source: `$transformations.${name}`, extension: 'jsonl' })),
    },
    { 'many.jsonl': jsonl(rows), 'few.jsonl': jsonl(rowsOf(12, 2)) },
  );
  await project.call();
  return each(project.rows);
}

test('outputs do not depend on how much fits in memory, and equal rows keep their order', async () => {
  const rows = rowsOf(3000, 1);
  const inMemory = await outputs(rows, {});
  for (const spill_size of [1, '30KB', '100KB'])
    expect(await outputs(rows, { spill_size })).toEqual(inMemory);

  const numbers = (list) => list.filter(({ a, b }) => a === 'é' && b === 'y').map(({ n }) => n);
  expect(numbers(inMemory.sorted)).toEqual(numbers(rows));
  expect(inMemory.grouped).toContainEqual(
    expect.objectContaining({ a: 'é', b: 'y', all: numbers(rows).join(';') }),
  );
});

/** A project that takes `many.csv` through the operations. */
const through = (operations, files, config) =>
  createProject(
    {
      config,
      sources: Object.fromEntries(
        Object.keys(files).map((file) => [file.replace('.csv', ''), { file, header_rows: 1 }]),
      ),
      transformations: { made: { source: '$sources.many', operations } },
      destinations: { made: { source: '$transformations.made', extension: 'jsonl' } },
    },
    files,
  );
const csv = (header, count, rowAt) => `${[header, ...range(count).map(rowAt)].join('\n')}\n`;

test('findings do not depend on how much fits in memory', async () => {
  const files = { 'many.csv': 'a\n0\n', 'few.csv': csv('a,n', 40, (n) => `${n % 7},${n}`) };
  const found = async (config) =>
    (await through([{ ...join('inner'), unmatched: 'warning' }], files, config).call()).found;
  const inMemory = await found({});
  expect(inMemory.length).toBeGreaterThan(30);
  expect(await found({ spill_size: 1 })).toEqual(inMemory);
});

test.each(['left', 'outer'])(
  'a wide cell that a %s join repeats fits a small heap',
  async (type) => {
    const files = {
      'many.csv': csv('a,n', 1500, (n) => `x,${n}`),
      'few.csv': `a,wide\nx,${'w'.repeat(100_000)}\n`,
    };
    const project = through([join(type)], files, { spill_size: '1MB' });
    const { code } = await project.cli('', { env: { NODE_OPTIONS: '--max-old-space-size=96' } });
    expect(code).toBe(0);
    expect(statSync(project.path('out/made.jsonl')).size).toBeGreaterThan(1500 * 100_000);
  },
);

test.each([{}, { spill_size: '200KB' }])(
  'thousands of keys are grouped exactly, with texts of any length (%o)',
  async (config) => {
    // Keys that would be equal if their parts were simply run together.
    const keyAt = (n) => [`${n % 60}`, `${n % 61}`];
    const textAt = (n) => 'é😀ÿx'.repeat(n % 23);
    const files = { 'many.csv': csv('a,b,text', 9000, (n) => [...keyAt(n), textAt(n)].join()) };
    const create_columns = { rows: 'count()', texts: 'agg(text,--)' };
    const grouping = { operation: 'group_by', group_by_columns: ['a', 'b'], create_columns };
    const project = through([grouping], files, config);
    await project.call();

    const expected = range(60 * 61).map((first) => {
      const members = [first, first + 3660, first + 7320].filter((n) => n < 9000);
      return [...keyAt(first), `${members.length}`, members.map(textAt).join('--')].join();
    });
    const made = project.rows('made').map((row) => Object.values(row).join());
    expect(made.sort()).toEqual(expected.sort());
  },
);

test('long keys that differ in one character stay apart', async () => {
  const keyAt = (n) => `${'k'.repeat(n % 40)}x${'k'.repeat(n / 40)}`;
  const files = {
    'many.csv': csv('a,n', 2000, (n) => `${keyAt(n)},${n}`),
    'few.csv': csv('a,m', 2000, (n) => `${keyAt(1999 - n)},${1999 - n}`),
  };
  const project = through([join('inner')], files);
  await project.call();
  expect(project.rows('made').map(({ m }) => Number(m))).toEqual(range(2000));
});

test('short and very long lines reach the file whole and in order', async () => {
  const textAt = (n) => 'é'.repeat(n % 100 === 7 ? 400_000 + n : n * 10);
  const project = through([], { 'many.csv': csv('n,text', 600, (n) => `${n},${textAt(n)}`) });
  await project.call();
  const rows = project.rows('made');
  expect(rows.map(({ n, text }) => [n, text === textAt(Number(n))])).toEqual(
    range(600).map((n) => [`${n}`, true]),
  );
});

test.skipIf(!existsSync('/dev/full')).each([1, 50_000])(
  'a full disk fails a destination of %i rows',
  async (count) => {
    const project = through([], {
      'many.csv': csv('n,text', count, (n) => `${n},${'x'.repeat(50)}`),
    });
    mkdirSync(project.path('out'));
    symlinkSync('/dev/full', project.path('out/made.jsonl'));
    const { code, stderr } = await project.cli();
    expect(stderr).toMatch(/Cannot write .*made\.jsonl/);
    expect(code).toBe(2);
  },
);

test('text is ordered by code point, as in Python', async () => {
  const names = ['z', '﨑', 'ﾀﾅｶ', '𠮷田'];
  const files = { 'many.csv': csv('a,b', 4, (n) => `${names[(n * 3) % 4]},x`) };
  const made = async (operation) => {
    const project = through([operation], files);
    await project.call();
    return project.rows('made').map(({ a }) => a);
  };
  expect(await made({ operation: 'sort_rows', columns: ['a'] })).toEqual(names);
  expect(await made({ operation: 'sort_rows', columns: ['-a'] })).toEqual(names.toReversed());
  const create_columns = { a: 'str_max(a)' };
  expect(await made({ operation: 'group_by', group_by_columns: ['b'], create_columns })).toEqual([
    '𠮷田',
  ]);
});

test('the quick test for JSON agrees with the parser', () => {
  const parses = (text) => {
    try {
      return JSON.parse(text) !== undefined;
    } catch {
      return false;
    }
  };
  const damage = fc.constantFrom(
    '',
    ',',
    ' ',
    '"',
    '\\',
    '\n',
    '0',
    '-',
    '.',
    ':',
    '{',
    '}',
    '[',
    ']',
    ', ',
    '\u00a0',
  );
  fc.assert(
    fc.property(
      fc.json({ maxDepth: 4 }),
      fc.nat(),
      fc.nat(1),
      damage,
      (json, place, cut, added) => {
        const at = place % (json.length + 1);
        const text = json.slice(0, at) + added + json.slice(at + cut);
        expect(isJson(text), text).toBe(parses(text));
      },
    ),
    { seed: 1, numRuns: 20_000 },
  );
});
