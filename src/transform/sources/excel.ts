import { reasonOf } from '../../errors.js';
import { fromHost } from '../../python/host-values.js';
import { safe, say } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';
import { withUniformNumberTypes } from '../engine/columns.js';
import { inBatches, type Table } from '../engine/table.js';
import { tableOfGrid } from './grid.js';
import type { GridRow } from './header-checks.js';
import type { Input } from './input.js';

/** A workbook is a zip file with shared strings, and so is read whole. */
export async function readExcel(input: Input): Promise<Table> {
  const table = await tableOfGrid(rowsOf(input), input);
  return withUniformNumberTypes(table, [...table.columns.keys()], input.context.spill);
}

async function* rowsOf({ path, name, options }: Input): AsyncGenerator<GridRow[]> {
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
  const { data } =
    found ??
    options.fail(
      say`${safe(name)} has no sheet ${safe(String(wanted))}.`,
      didYouMean(String(wanted), names) ?? say`Its sheets are ${names.join(', ')}.`,
    );
  yield* inBatches(
    data.map((cells, at) => ({ cells: cells.map((cell) => fromHost(cell ?? '')), line: at + 1 })),
  );
}
