import { sortedBy } from '../../python/operators.js';
import { str } from '../../python/printing.js';
import { strip } from '../../python/string-methods.js';
import { isMissing, NAN, type Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { withUniformNumberTypes } from '../engine/columns.js';
import type { Row } from '../engine/row.js';
import { type Accumulator, perGroup } from '../engine/row-groups.js';
import { RowSorter, withoutFirstCell } from '../engine/row-sorter.js';
import { detached, sizeOf } from '../engine/spill.js';
import {
  cellAt,
  inBatches,
  mapBatches,
  narrowed,
  type Operation,
  positionOf,
  positionsOf,
  renamed,
} from '../engine/table.js';
import { groupsOf } from './group.js';

export const flatten: Operation = (options) => {
  const listed = options.need('flatten_column');
  const name = options.need('value_column').text();
  const left = options.get('left_wrapper')?.text() ?? `["'`;
  const right = options.get('right_wrapper')?.text() ?? `"']`;
  const separator = options.get('separator')?.text() ?? ',';
  const padding = options.get('trim_whitespace')?.text() ?? ` \t\r\n"'`;
  const itemsOf = (cell: Value): Value[] => {
    if (isMissing(cell)) return [NAN];
    const inside = strip(strip(str(cell), left, 'left'), right, 'right');
    return inside.split(separator).map((item) => strip(item, padding, 'both'));
  };
  return (table) => {
    const position = positionOf(table.columns, listed);
    const expand = (row: Row) =>
      itemsOf(cellAt(row, position)).map((item) => ({
        cells: [...row.cells.toSpliced(position, 1), item],
        origin: row.origin,
      }));
    const columns = [...table.columns.toSpliced(position, 1), name];
    return renamed(
      mapBatches(table, columns, (rows) => rows.flatMap(expand)),
      columns,
      options,
    );
  };
};

export const melt: Operation = (options, context) => {
  const [ids, values] = [options.get('id_vars'), options.get('value_vars')];
  const added = [
    options.get('var_name')?.text() ?? 'melt_variable',
    options.get('value_name')?.text() ?? 'melt_value',
  ];
  return (table) => {
    const kept = positionsOf(table.columns, ids);
    const melted = (values ? positionsOf(table.columns, values) : [...table.columns.keys()]).filter(
      (position) => !kept.includes(position),
    );
    const columns = [...(ids?.texts() ?? []), ...added];
    // All rows of one column come before those of the next, as in pandas.
    const variables = melted.map((position, at) => ({
      position,
      name: table.columns[position] ?? '',
      key: String(at).padStart(6, '0'),
    }));
    async function* rows(): AsyncGenerator<Row[]> {
      const sorter = new RowSorter(context.spill, [0]);
      for await (const batch of table.rows()) {
        for (const row of batch) {
          const { cells, origin } = narrowed(row, kept);
          for (const { position, name, key } of variables)
            sorter.add({ cells: [key, ...cells, name, cellAt(row, position)], origin });
        }
      }
      yield* withoutFirstCell(sorter);
    }
    return renamed({ columns, rows }, columns, options);
  };
};

export const pivot: Operation = (options, context) => {
  const [by, heads, values] = [
    options.get('rows_by'),
    options.need('cols_by'),
    options.need('values'),
  ];
  return async (table) => {
    const keys = positionsOf(table.columns, by);
    const head = positionOf(table.columns, heads);
    const found = new Map<string, Value>();
    const noted = mapBatches(table, table.columns, (rows) => {
      for (const cell of rows.map((row) => cellAt(row, head)))
        if (!isMissing(cell)) found.set(str(cell), cell);
      return rows;
    });
    const spread = (): Accumulator<Row> => {
      const byName = new Map<string, Row>();
      return {
        add(row) {
          const name = str(cellAt(row, keys.length));
          const earlier = byName.get(name);
          if (earlier)
            options.reject(
              row.origin,
              say`the values of rows_by and cols_by repeat those of ${safe(earlier.origin)}.`,
              say`Use distinct_rows or group_by first.`,
            );
          const kept = detached(row);
          byName.set(str(cellAt(kept, keys.length)), kept);
          return sizeOf(row);
        },
        finish: ({ cells, origin }) => ({
          // Without rows_by, pandas labels its one row with the name of the values.
          cells: [
            ...(by ? cells : [values.text()]),
            ...names.map((name) => byName.get(name)?.cells.at(-1) ?? NAN),
          ],
          origin,
        }),
      };
    };
    const kept = { keys, others: [head, positionOf(table.columns, values)] };
    const groups = await groupsOf(noted, kept, perGroup(spread), options, context);
    const names = options.compiling(() => sortedBy([...found.values()], (cell) => cell)).map(str);
    const labels = by?.texts() ?? ['index'];
    const columns = [...labels, ...names];
    const wide = renamed(
      { columns, rows: () => inBatches(groups.results(), sizeOf) },
      columns,
      options,
    );
    return withUniformNumberTypes(
      wide,
      names.map((_, at) => labels.length + at),
      context.spill,
    );
  };
};
