import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { lightbeam, scratch } from '../support/cli.js';
import { dateCell, timeCell, workbook } from '../support/workbook.js';
import { reference, referenceJson } from './reference.js';

const checkouts = process.env.EARTHMOVER_CHECKOUTS;

/** The cell that Excel makes of a CSV's text. */
function typed(text) {
  const [, month, day, year] = /^(\d\d?)\/(\d\d?)\/(\d{4})$/.exec(text) ?? [];
  if (year) return dateCell(`${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}T00:00`);
  if (/^\d\d?:\d\d:\d\d$/.test(text)) return timeCell(text.padStart(8, '0'));
  return /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text;
}

/** A cell holds a number, not its spelling, so the CSV's 4.20 is 4.2 in a workbook. */
const withoutTrailingZeros = (text) =>
  text.replace(/"result": "(-?\d+\.\d*0)"/g, (_, number) => `"result": "${Number(number)}"`);
const textOf = (folder, file) => readFileSync(join(folder, file), 'utf8');
const sorted = (text) => text.split('\n').sort();

test.skipIf(!checkouts)('MAP_Growth runs from a workbook of typed cells', async () => {
  const cases = referenceJson('transform', 'cases.json');
  const { repo, dir, params } = cases.find(({ name }) => name === 'MAP_Growth');
  const cwd = scratch();
  cpSync(join(checkouts, repo, dir), cwd, { recursive: true });
  const { data } = Papa.parse(readFileSync(join(cwd, params.INPUT_FILE), 'utf8').trim());
  writeFileSync(join(cwd, 'a.xlsx'), workbook({ Results: data.map((row) => row.map(typed)) }));

  const given = { ...params, INPUT_FILE: 'a.xlsx', INPUT_FILETYPE: 'excel', OUTPUT_DIR: 'out' };
  const { code, stderr } = await lightbeam(['transform', '-p', JSON.stringify(given)], { cwd });
  expect(code, stderr).toBe(0);
  const expected = reference('transform', 'expected', 'MAP_Growth');
  for (const file of readdirSync(expected))
    expect(sorted(textOf(join(cwd, 'out'), file)), file).toEqual(
      sorted(withoutTrailingZeros(textOf(expected, file))),
    );
});
