import { safe, say } from '../../../text/message.js';
import { didYouMean } from '../../../text/nearest.js';
import { withUniformNumberTypes } from '../../engine/columns.js';
import type { Table } from '../../engine/table.js';
import type { Input } from '../input.js';
import { tableOfGrid } from './grid.js';
import { readWorkbook } from './workbook/index.js';
import type { Sheet } from './workbook/sheet.js';
import { SheetGrid } from './workbook/sheet-grid.js';

export async function readExcel(input: Input): Promise<Table> {
  const wanted = input.options.get('sheet')?.value ?? 0;
  const isWanted = (name: string, position: number) => wanted === position || wanted === name;
  const grid = new SheetGrid(input);
  const sheets = await readWorkbook(input, { isWanted, add: (row) => grid.add(row) });
  const read = sheets.find(({ name }, position) => isWanted(name, position));
  checkOtherSheets(sheets, read ?? noSuchSheet(String(wanted), sheets, input), input);
  const table = await tableOfGrid(grid.rows(), input);
  return withUniformNumberTypes(table, [...table.columns.keys()], input.context.spill);
}

function noSuchSheet(wanted: string, sheets: Sheet[], { name, options }: Input): never {
  const names = sheets.map((sheet) => sheet.name);
  return options.fail(
    say`${safe(name)} has no sheet ${safe(wanted)}.`,
    didYouMean(wanted, names) ?? say`Its sheets are ${names.join(', ') || 'none'}.`,
  );
}

/** Names the sheets with data that are not read, unless the project has chosen one that has data. */
function checkOtherSheets(sheets: Sheet[], read: Sheet, { name, options, context }: Input): void {
  const others = sheets.filter((sheet) => sheet !== read && sheet.hasData);
  if (others.length === 0) return;
  const names = others.map((sheet) => `"${sheet.name}"`).join(', ');
  const isChosen = options.get('sheet') !== undefined;
  if (!read.hasData && !options.isOn('optional'))
    options.reject(
      undefined,
      say`${safe(isChosen ? 'that' : 'the first')} sheet of ${safe(name)} is empty, and there is data on ${names}.`,
      say`Set sheet on the source to the one to read.`,
    );
  if (isChosen) return;
  const problem = {
    rule: 'unread-sheet',
    summary: say`Only the first sheet is read, and others have data`,
    detail: names,
    hint: say`Set sheet on the source: 0 for the first, or a name. Each further sheet needs its own source.`,
  } as const;
  context.findings.ofStep(options, problem, name);
}
