import { reasonOf } from '../../../errors.js';
import { NANOS } from '../../../python/duration.js';
import { fromHost } from '../../../python/host-values.js';
import { Temporal } from '../../../python/temporal.js';
import type { Value } from '../../../python/values.js';
import { safe, say } from '../../../text/message.js';
import { didYouMean } from '../../../text/nearest.js';
import { withUniformNumberTypes } from '../../engine/columns.js';
import type { StepProblem } from '../../engine/findings.js';
import { inBatches, type Table } from '../../engine/table.js';
import type { Input } from '../input.js';
import { tableOfGrid } from './grid.js';
import type { GridRow } from './header-checks.js';
import type { LostCell } from './lost-cells.js';

/** A workbook is a zip file with shared strings, and so is read whole. */
export async function readExcel(input: Input): Promise<Table> {
  const table = await tableOfGrid(rowsOf(input), input);
  return withUniformNumberTypes(table, [...table.columns.keys()], input.context.spill);
}

async function* rowsOf(input: Input): AsyncGenerator<GridRow[]> {
  const { path, name, options } = input;
  const { default: readWorkbook } = await import('read-excel-file/node');
  const sheets = await readWorkbook(path, { trim: false }).catch((error: unknown) =>
    options.reject(
      undefined,
      say`${safe(name)} is not an .xlsx workbook: ${reasonOf(error)}`,
      say`Save it from Excel as .xlsx, without a password.`,
    ),
  );
  const wanted = options.get('sheet')?.value ?? 0;
  const names = sheets.map(({ sheet }) => sheet);
  const found =
    typeof wanted === 'number' ? sheets[wanted] : sheets.find(({ sheet }) => sheet === wanted);
  const { data, sheet } =
    found ??
    options.fail(
      say`${safe(name)} has no sheet ${safe(String(wanted))}.`,
      didYouMean(String(wanted), names) ?? say`Its sheets are ${names.join(', ')}.`,
    );
  checkOtherSheets(sheets, data, input);
  const rows = data.map((cells, at): GridRow => ({ cells: cells.map(cellValue), line: at + 1 }));
  const { lostCellsOf } = await import('./lost-cells.js');
  const markers = options.get('missing_values')?.texts() ?? [];
  const lost = (await lostCellsOf(path, sheet)).filter(
    ({ error }) => !error || !markers.includes(error),
  );
  const byLine = new Map<number, LostCell[]>();
  for (const cell of lost) byLine.set(cell.line, [...(byLine.get(cell.line) ?? []), cell]);
  for (const [line, cells] of byLine) {
    // The reader leaves out the last rows if it finds no value in them.
    while (rows.length < line) rows.push({ cells: [], line: rows.length + 1 });
    const row = rows[line - 1];
    if (row) row.problem = problemOf(cells);
  }
  yield* inBatches(rows);
}

function problemOf(cells: LostCell[]): StepProblem {
  const places = cells.map(({ address, error }) => `${address} (${error ?? 'no result'})`);
  return {
    rule: 'blanked-value',
    summary: say`A cell holds an error or a formula with no saved result, and was read as empty`,
    detail: places.join(', '),
    hint: say`Mend the formula and save the workbook in Excel. If an error means "none", list it in the source's missing_values.`,
  };
}

const hasData = (data: unknown[][]) =>
  data.some((cells) => cells.some((cell) => String(cell ?? '').trim() !== ''));

/** Names the sheets with data that are not read, unless the project has chosen one that has data. */
function checkOtherSheets(
  sheets: { sheet: string; data: unknown[][] }[],
  read: unknown[][],
  { name, options, context }: Input,
): void {
  const others = sheets.filter(({ data }) => data !== read && hasData(data));
  if (others.length === 0) return;
  const names = others.map(({ sheet }) => `"${sheet}"`).join(', ');
  const isChosen = options.get('sheet') !== undefined;
  if (!hasData(read) && !options.isOn('optional'))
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

const DAY_MS = 86_400_000;
const DAY_ZERO = Date.UTC(1899, 11, 30);
const DAY_ZERO_OF_1904 = Date.UTC(1904, 0, 1);
/** Excel counts a 29 February 1900, so earlier dates are one day off. */
const FALSE_LEAP_DAY = DAY_ZERO + 60 * DAY_MS;

/** Excel stores a date as a count of days, and a time as a fraction of day zero. */
function cellValue(cell: unknown): Value {
  if (!(cell instanceof Date) || Number.isNaN(cell.getTime())) return fromHost(cell ?? '');
  // The reader rounds down, which can turn 08:30:00 into 08:29:59.999, and .500 into .499.
  const ms = cell.getTime() + Number(cell.getUTCMilliseconds() % 10 === 9);
  const time = ms - (ms > DAY_ZERO_OF_1904 ? DAY_ZERO_OF_1904 : DAY_ZERO);
  if (time >= 0 && time < DAY_MS) return new Temporal('time', BigInt(time) * NANOS.millisecond);
  const isEarly = ms > DAY_ZERO && ms < FALSE_LEAP_DAY;
  return fromHost(new Date(isEarly ? ms + DAY_MS : ms));
}
