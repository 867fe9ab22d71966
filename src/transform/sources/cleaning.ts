import { NAN, numberOf, type Value } from '../../python/values.js';
import { say } from '../../text/message.js';
import { mapBatches, type Table } from '../engine/table.js';
import type { Options } from '../project/options.js';

/** `trim` removes the white space around every text. */
export function planTrim(options: Options): (table: Table) => Table {
  if (!options.isOn('trim')) return (table) => table;
  return (table) => mapCells(table, (cell) => (typeof cell === 'string' ? cell.trim() : cell));
}

/** `missing_values` lists the markers, such as `NA`, that stand for an empty cell in any column. */
export function planMissingValues(options: Options): (table: Table) => Table {
  const markers = new Set(options.get('missing_values')?.items().map(markerOf));
  if (markers.size === 0) return (table) => table;
  return (table) =>
    mapCells(table, (cell) => {
      if (typeof cell === 'string') return markers.has(cell.trim()) ? '' : cell;
      return isNumberIn(markers, cell) ? NAN : cell;
    });
}

function markerOf(item: Options): string {
  if (item.entry.content === null)
    item.fail(say`missing_values has an empty item.`, say`Put a marker such as NULL in quotes.`);
  return item.text().trim();
}

/** A marker such as -999 is a number in a workbook or a database, and may have become -999.0. */
function isNumberIn(markers: Set<string>, cell: Value): boolean {
  const number = numberOf(cell);
  return typeof cell !== 'boolean' && number !== undefined && markers.has(String(number));
}

/** A list from JSON or XML has its items changed, and keeps their places. */
function mapCells(table: Table, change: (cell: Value) => Value): Table {
  const deeply = (cell: Value): Value => (Array.isArray(cell) ? cell.map(deeply) : change(cell));
  return mapBatches(table, table.columns, (rows) =>
    rows.map(({ cells, origin }) => ({ cells: cells.map(deeply), origin })),
  );
}
