import { expect, test } from 'vitest';
import { keeping, runSteps } from '../support/steps.js';

const FILES = {
  'a.jsonl': [
    { id: 'a', v: 'Jo Ann', n: 1, true: 'y' },
    { id: 'b', v: 'a.b--c', n: 2, true: 'n' },
    { id: 'c', v: null, n: 3, true: 'n' },
  ]
    .map((row) => `${JSON.stringify(row)}\n`)
    .join(''),
};

test.each([
  ["v.str.split(' ').str.len() > 1", 'a'],
  ["v.str.split(' ').str[1:].str.join('') == 'Ann'", 'a'],
  ["v.str.split(' ').str.join('+') == 'Jo+Ann'", 'a'],
  ["v.str.split(' ') == 'Jo'", ''],
  ["v.str.split('-+').str[-1] == 'c'", 'b'],
  ["v.str.split('.', n=0).str.len() == 2", 'b'],
  ["v.str.count('[a-z]') == 3", 'ab'],
  ["v.str.replace('n', '', 1) == 'Jo An'", 'a'],
  ["v.str.contains('jo', case=0, na=True)", 'ac'],
  ["n.between(1, 3, inclusive='neither')", 'b'],
  ["true == 'y'", 'a'],
  ['-n < -2', 'c'],
  ['~v.isnull() and n > -1', 'ab'],
])('%s', async (query, ids) => {
  const { rows } = await runSteps(FILES, [keeping(query)]);
  expect(rows.map(({ id }) => id).join('')).toBe(ids);
});

test.each([
  ['id in v', /between two columns/],
  ['id.isin(v)', /column as an argument/],
  ["id.isin('ab')", /needs a list/],
  ['id in [v]', /column inside a list/],
  ['n.str.len() == 1', /astype\(str\)/],
  ['~n == -2', /true or false/],
  ['-n ** 2 == -1', /power/],
  ['(n > 1) + (n > 2) == 2', /two conditions/],
  ["v.str.replace('a.', '') == ''", /regex=True/],
  ["v.str.partition(' ').str.len() == 3", /not supported/],
  ["n.astype('int8') == 1", /astype takes/],
])('%s is an error', async (query, message) => {
  await expect(runSteps(FILES, [keeping(query)])).rejects.toThrow(message);
});
