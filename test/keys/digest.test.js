import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasLongDigits, parseJson } from '../../dist/json/parse.js';
import { stringify } from '../../dist/json/value.js';
import { contentDigest, keyHex, toHex } from '../../dist/keys/digest.js';
import { asSet } from '../support/world.js';

const digestOf = (value) => toHex(contentDigest(value));

// Ledgers hold these. If this test fails, the format has changed and needs a migration.
test('digests stay what they are', () => {
  const resource = { key: [{ scalar: { type: 'string' } }, { scalar: { type: 'integer' } }] };
  expect(keyHex(resource, ['é1', '007'])).toBe('426fe5d95eac487093733a8855e50f28');
  expect(digestOf(parseJson('{"b":[1.5,null,true],"a":{"c":"x","d":9007199254740993}}'))).toBe(
    '23ef5d2325b7abfd55c51559758eb103',
  );
});

test('two values have one digest exactly when they differ only in property order', () => {
  const name = fc.constantFrom('a', 'b', 'ab', '');
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(0, 1, '1', 'a', '', null, 'null', true),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(name, tie('value'), { maxKeys: 3 }),
    ),
  }));
  const values = fc.sample(value, { seed: 7, numRuns: 20_000 });
  const distinct = (list) => new Set(list).size;
  const pairs = values.map((each) => `${asSet([each])} ${digestOf(each)}`);
  expect([distinct(values.map(digestOf)), distinct(pairs)]).toEqual(
    Array(2).fill(distinct(asSet(values))),
  );
});

test('a long number keeps its digits wherever it stands', () => {
  for (let padding = 0; padding < 40; padding++) {
    const text = `{"${'1'.repeat(padding)}":[-9007199254740993,1,0.12345678901234567]}`;
    expect(stringify(parseJson(text))).toBe(text);
    expect(hasLongDigits(`{"${'x'.repeat(padding)}":9007199254740993}`)).toBe(true);
  }
});
