import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isJson } from '../../dist/json/is-json.js';
import { createProject } from '../support/project.js';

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
