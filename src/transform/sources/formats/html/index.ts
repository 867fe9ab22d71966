import type { Table } from '../../../engine/table.js';
import type { Input } from '../../input.js';
import { headerRowsOf, tableOfGrid } from '../grid.js';
import type { GridRow } from '../header-checks.js';
import { widened } from '../sheet-rows.js';
import { chooseTable } from './choice.js';
import { withColumnTypes } from './column-types.js';
import { parsePage } from './page.js';
import { TableRows } from './rows.js';
import { TableFinder } from './tables.js';

/** Reads the page twice, since the text that picks a table may be in its last row. */
export async function readHtml(input: Input): Promise<Table> {
  const { options, context } = input;
  const chosen = await chooseTable(input);
  const rows = new TableRows(input);
  let position = 0;
  await parsePage(input, new TableFinder(() => (position++ === chosen ? rows : {})));
  rows.end();
  const width = Math.max(rows.body.width, rows.footer.width);
  const isStated = options.get('header_rows') !== undefined;
  const positions = isStated ? headerRowsOf(options) : rows.headerRows;
  const numbers = isStated ? undefined : Array.from({ length: width }, (_, at) => String(at));
  const grid = gridOf(rows, width, Math.max(0, ...positions));
  const table = await tableOfGrid(grid, input, positions, numbers);
  return options.isOn('keep_text') ? table : withColumnTypes(table, context.spill);
}

/** Rows are filled up to the widest. One that is shorter than the header stays so, to be reported. */
async function* gridOf(
  { body, footer }: TableRows,
  width: number,
  headerPosition: number,
): AsyncGenerator<GridRow[]> {
  let [position, headerWidth] = [0, 0];
  for (const part of [body, footer])
    for await (const batch of part.batches())
      yield batch.map(({ cells, line }) => {
        if (position++ === headerPosition) headerWidth = cells.length;
        return { cells: cells.length < headerWidth ? cells : widened(cells, width), line };
      });
}
