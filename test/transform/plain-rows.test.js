import fc from 'fast-check';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { plainRows } from '../../dist/transform/sources/formats/plain-rows.js';

const piece = fc.constantFrom('a', 'bc', ' ', ',', ',', ';', '"', '""', '"a"', '"a,b"', '\n', 'é');

test('the quick reader of CSV gives what the parser gives, or nothing', () => {
  let read = 0;
  fc.assert(
    fc.property(
      fc.array(piece, { maxLength: 14 }),
      fc.constantFrom(',', ';'),
      (pieces, delimiter) => {
        const text = `${pieces.join('')}\n`;
        const rows = plainRows(text, delimiter);
        if (!rows) return;
        read++;
        const parsed = new Papa.Parser({ delimiter, newline: '\n' }).parse(text, 0, true);
        expect([rows, [], text.length], text).toEqual([
          parsed.data,
          parsed.errors,
          parsed.meta.cursor,
        ]);
        expect(rows).toHaveLength(text.split('\n').length - 1);
      },
    ),
    { seed: 1, numRuns: 20_000 },
  );
  expect(read).toBeGreaterThan(10_000);
});
