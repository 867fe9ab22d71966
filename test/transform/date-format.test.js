import { expect, test } from 'vitest';
import { runSteps } from '../support/steps.js';
import { dateCell, workbook } from '../support/workbook.js';

const csv = (...dates) => ({
  'a.csv': `id,d\n${dates.map((date, at) => `${at},${date}\n`).join('')}`,
});

async function convert(files, settings, options) {
  const step = { operation: 'date_format', column: 'd', to_format: '%Y-%m-%d', ...settings };
  const result = await runSteps(files, [step], options);
  return { ...result, dates: result.rows.map(({ d }) => d) };
}

test("a workbook's dates need no format, and its text does", async () => {
  const files = {
    'a.xlsx': workbook({
      A: [
        ['id', 'd'],
        [1, dateCell('2024-05-01T00:00')],
        [2, '12/03/2024'],
      ],
    }),
  };
  expect((await convert(files, { from_format: '%m/%d/%Y' })).dates).toEqual([
    '2024-05-01',
    '2024-12-03',
  ]);
});

test('of several formats, one that fits the whole text wins', async () => {
  const files = csv('03/04/2025', '03/04/25', '2025-03-04', '03/04/2025 08:00');
  const { dates, findings } = await convert(files, {
    from_formats: ['%m/%d/%y', '%m/%d/%Y', '%Y-%m-%d'],
  });
  expect(dates).toEqual(Array(4).fill('2025-03-04'));
  expect(findings).toEqual([]);
});

test('from_format beside from_formats is refused', async () => {
  await expect(convert(csv('2025'), { from_format: '%Y', from_formats: ['%Y'] })).rejects.toThrow(
    /both set/,
  );
});

test('a format that starts or stops inside a number is reported', async () => {
  const { dates, findings } = await convert(csv('03/04/2025', '13/04/25', '03/04/25 8:00'), {
    from_format: '%m/%d/%y',
  });
  expect(dates).toEqual(['2020-03-04', '2025-03-04', '2025-03-04']);
  expect(findings).toEqual([
    expect.stringMatching(/^partial-date: .*'03\/04\/2025' became 2020-03-04/),
    expect.stringMatching(/^partial-date: .*'13\/04\/25'/),
  ]);
});

const LENIENT = { from_format: '%m/%d/%Y', ignore_errors: true };

test('each value that ignore_errors blanks is reported', async () => {
  const { dates, findings } = await convert(csv('soon', '', '03/04/2025'), LENIENT);
  expect(dates).toEqual(['', '', '2025-03-04']);
  expect(findings).toEqual([expect.stringMatching(/^blanked-value: .*'soon'$/)]);
});

test('as an error, such a value fails its row', async () => {
  const { flow } = await convert(csv('soon', '03/04/2025'), LENIENT, { strict: true });
  expect(flow).toContainEqual(expect.objectContaining({ rowsIn: 2, rowsOut: 1 }));
});
