import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KeyIndex } from '../../dist/keys/key-index.js';
import { brief, descriptor, enrollment, student } from '../support/records.js';
import { CLEAN, createWorld, fixture } from '../support/world.js';

test('a duplicate in another file names the earlier line', async () => {
  const world = await createWorld();
  world.write('students', [student('a'), student('b')]);
  world.write('students/more.ndjson', [student('B'), '', student('a', { firstName: 'Other' })]);
  const { findings } = await world.call('validate');
  expect(findings).toMatchObject([
    {
      rule: 'key-case',
      severity: 'warning',
      line: 1,
      message: expect.stringContaining('students.jsonl:2'),
    },
    { rule: 'duplicate-key', line: 3, message: expect.stringContaining('students.jsonl:1') },
  ]);
});

test('a key is the same however its values are spelt', async () => {
  const world = await createWorld({
    sandbox: { seed: CLEAN },
    settings: { validate: { methods: ['uniqueness'] } },
  });
  world.write('studentSchoolAssociations', [
    enrollment('7'),
    enrollment(7, { entryDate: '9/1/2025', schoolReference: { schoolId: '410001' } }),
    enrollment('07', { entryGradeLevelDescriptor: descriptor('GradeLevel', 'Fifth grade') }),
  ]);
  expect(brief(await world.call('validate'))).toEqual(['2 error duplicate-key']);
});

test('two kinds of organization may not share an id', async () => {
  const world = await createWorld({ data: CLEAN });
  world.write('schools', [{ ...fixture('schools')[0], schoolId: 4100 }]);
  expect(brief(await world.call('validate'))).toEqual(['1 error shared-id']);
  expect(brief(await world.call('validate', { select: ['schools'] }))).toEqual([
    '1 error shared-id',
  ]);
});

test('the index agrees with a plain list, with separators and letter case in the values', () => {
  const part = fc.string({
    unit: fc.constantFrom('a', 'A', '~', '"', ','),
    minLength: 1,
    maxLength: 2,
  });
  const fields = [1, 2].map(() => ({ scalar: { type: 'string' } }));
  const property = fc.property(
    fc.array(fc.tuple(part, part), { maxLength: 300, size: 'max' }),
    (keys) => {
      const index = new KeyIndex(fields);
      const list = [];
      for (const key of keys) {
        const text = JSON.stringify(key);
        expect(index.find(key)).toBe(list.indexOf(text));
        if (!list.includes(text)) list.push(text);
        expect(index.add(key)).toBe(list.indexOf(text));
        expect(index.findIgnoringCase(key)).toBe(
          list.findIndex((other) => other.toLowerCase() === text.toLowerCase()),
        );
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30 });
});
