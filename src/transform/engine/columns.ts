import { str } from '../../python/printing.js';
import { Float, isMissing, NAN, type Value } from '../../python/values.js';
import type { Row } from './row.js';
import { RowList } from './row-list.js';
import type { Spill } from './spill.js';
import { cellAt, editRows, mapBatches, type Table } from './table.js';

export const isWholeNumber = (cell: Value) => typeof cell === 'number' || typeof cell === 'bigint';

/**
 * A pandas column of numbers has one type. So once it holds a float or a missing value, `2` prints
 * as `2.0`. That shows in earthmover's output, and cannot be known before the last row.
 */
export async function withUniformNumberTypes(
  table: Table,
  candidates: readonly number[],
  spill: Spill,
): Promise<Table> {
  if (candidates.length === 0) return table;
  const list = new RowList(spill);
  let numeric = candidates;
  const mixed = new Set<number>();
  for await (const rows of table.rows()) {
    numeric = numeric.filter((position) =>
      rows.every((row) => {
        const cell = cellAt(row, position);
        if (cell instanceof Float || cell === null) return mixed.add(position);
        // A float would lose the digits of a bigint.
        return typeof cell === 'number';
      }),
    );
    list.add(rows);
  }
  const positions = numeric.filter((position) => mixed.has(position));
  return editRows(list.asTable(table.columns), table.columns, (cells) => {
    for (const position of positions) {
      const cell = cells[position] as Value;
      if (isWholeNumber(cell)) cells[position] = new Float(Number(cell));
    }
  });
}

/** A row that names its own columns. */
export interface NamedRow {
  values: Iterable<readonly [string, Value]>;
  origin: string;
}

/**
 * Makes a table with every column that any row names, so all rows are read before the first is
 * returned.
 */
export async function tableOfNamedRows(
  batches: AsyncIterable<NamedRow[]>,
  spill: Spill,
  known: readonly string[] = [],
): Promise<Table> {
  const positions = new Map<string, number>();
  const toRow = ({ values, origin }: NamedRow): Row => {
    const cells: Value[] = Array(positions.size).fill(NAN);
    for (const [name, value] of values) {
      if (!positions.has(name)) positions.set(name, positions.size);
      cells[positions.get(name) ?? 0] = value;
    }
    return { cells, origin };
  };
  const list = new RowList(spill);
  for await (const rows of batches) list.add(rows.map(toRow));
  const columns = positions.size > 0 ? [...positions.keys()] : known;
  return mapBatches(list.asTable(columns), columns, (rows) =>
    rows.map((row) => padded(row, columns.length, NAN)),
  );
}

/** The rows of one table after those of another. A column that one lacks is missing there. */
export function concatTables(tables: Table[]): Table {
  if (tables[0] && tables.length === 1) return tables[0];
  const columns = [...new Set(tables.flatMap((table) => table.columns))];
  return {
    columns,
    async *rows() {
      for (const table of tables) {
        const positions = columns.map((name) => table.columns.indexOf(name));
        const reorder = (row: Row): Row => ({
          cells: positions.map((position) => (position < 0 ? NAN : cellAt(row, position))),
          origin: row.origin,
        });
        for await (const rows of table.rows()) yield rows.map(reorder);
      }
    },
  };
}

export function padded(row: Row, length: number, filler: Value): Row {
  const lacking = length - row.cells.length;
  return lacking > 0
    ? { cells: row.cells.concat(Array(lacking).fill(filler)), origin: row.origin }
    : row;
}

export function isBlank(cell: Value): boolean {
  return cell === '' || isMissing(cell);
}

export function cellText(cell: Value): string {
  return isMissing(cell) ? '' : str(cell);
}
