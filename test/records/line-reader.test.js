import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LineReader } from '../../dist/records/line-reader.js';
import { repeatedNames } from '../../dist/validate/schema/repeats.js';
import { range, student } from '../support/records.js';
import { createWorld } from '../support/world.js';

const scalar = fc.oneof(
  fc.constantFrom(
    '',
    'a',
    'é😀',
    'a, "b": {',
    'a text that is rather long',
    null,
    true,
    false,
    0.5,
    -7,
    1e-7,
    2 ** 60,
  ),
  fc.nat(),
);
const some = (members) => fc.record(members, { requiredKeys: [], noNullPrototype: true });
const item = some({
  a: scalar,
  b: some({ c: scalar }),
  list: fc.array(some({ d: scalar }), { maxLength: 2 }),
});
const record = some({
  id: scalar,
  reference: some({ x: scalar, y: scalar }),
  items: fc.array(item, { maxLength: 3 }),
  one: item,
  last: scalar,
});
const damage = fc.constantFrom(
  '',
  '',
  ' ',
  ',',
  '"',
  '\\',
  '\t',
  '0',
  '.0',
  '-',
  'e1',
  '{',
  '}',
  '[',
  ']',
  '"id":1,',
  '"a":1,',
);

test('a line that is read by its layout is what JSON.parse makes of it, and repeats no name', () => {
  const reader = new LineReader();
  const whole = {
    id: 1,
    reference: { x: 1, y: 1 },
    items: [{ a: 1, b: { c: 1 }, list: [{ d: 1 }] }],
    one: { a: 1, b: { c: 1 }, list: [{ d: 1 }] },
    last: 1,
  };
  for (const value of [whole, ...fc.sample(record, { seed: 1, numRuns: 600 })]) reader.learn(value);

  let read = 0;
  fc.assert(
    fc.property(record, fc.nat(), fc.nat(1), damage, (value, place, cut, added) => {
      const json = JSON.stringify(value);
      const at = place % (json.length + 1);
      const line = json.slice(0, at) + added + json.slice(at + cut);
      const found = reader.read(line);
      if (!found || !line.isWellFormed()) return;
      read++;
      expect(JSON.stringify(found), line).toBe(JSON.stringify(JSON.parse(line)));
      expect(repeatedNames(line, { isOds: true }), line).toEqual([]);
      if (!reader.hasOddNumber)
        expect(line.replace(/ |-(?=0)/g, '')).toBe(JSON.stringify(found).replace(/ |-(?=0)/g, ''));
    }),
    { seed: 2, numRuns: 10_000 },
  );
  expect(read).toBeGreaterThan(300);
});

test('faults deep in a long file are found as they are in a short one', async () => {
  const world = await createWorld();
  const line = (n) => JSON.stringify(student(n));
  const faulty = [
    line('a').replace('{', '{"firstName":"Twice",'),
    line('b').replace(/"studentUniqueId":"[^"]*"/, '"studentUniqueId":1.10'),
    line('c').replace(/"studentUniqueId":"[^"]*"/, '"studentUniqueId":1.1'),
    line('d').replace('}', ',}'),
    JSON.stringify(student('e', { firstName: '<b>' })),
  ];
  const rulesAfter = async (count) => {
    world.write('students', [
      ...range(count).map((n) => student(n, { studentUniqueId: n % 2 ? `S${n}` : n + 10 })),
      ...faulty,
    ]);
    const { findings } = await world.call('validate');
    return findings.filter(({ line }) => line > count).map(({ rule, value }) => [rule, value]);
  };
  expect(await rulesAfter(700)).toEqual(await rulesAfter(0));
});
