import { isMissing, type Value } from '../../python/values.js';
import { say } from '../../text/message.js';
import { withUniformNumberTypes } from '../engine/columns.js';
import { keyOf } from '../engine/keys.js';
import type { Row } from '../engine/row.js';
import { type Accumulator, RowGroups } from '../engine/row-groups.js';
import { sizeOf } from '../engine/spill.js';
import {
  cellAt,
  editOrDropRows,
  ensureColumn,
  inBatches,
  narrowed,
  type Operation,
  positionOf,
  positionsOf,
  type Table,
  type TransformContext,
} from '../engine/table.js';
import { TwinKeys } from '../engine/twin-keys.js';
import type { Options } from '../project/options.js';
import { aggregateOf } from './aggregates.js';

const MISSING_KEY_REASON = 'had no value to group by';
const MISSING_KEY = {
  rule: 'missing-group-key',
  summary: say`The row has no value to group by, so it is left out`,
  hint: say`Fill the column first, or remove such rows with filter_rows.`,
} as const;

export const groupBy: Operation = (options, context) => {
  const by = options.need('group_by_columns');
  const created = options
    .need('create_columns')
    .children()
    .map((column) => aggregateOf(column, context));
  return async (table) => {
    const keys = positionsOf(table.columns, by);
    const inputs = created.map(({ options: written, column }) =>
      column === undefined ? 0 : positionOf(table.columns, written, column),
    );
    const summarize = (first: Row): Accumulator<Row> => {
      const accumulators = created.map(({ start }, at) => start(keys.length + at));
      return {
        add(row) {
          let growth = 0;
          for (const accumulator of accumulators) growth += accumulator.add(row);
          return growth;
        },
        finish: (origin) => ({
          cells: [
            ...first.cells.slice(0, keys.length),
            ...accumulators.map((accumulator) => accumulator.finish(origin)),
          ],
          origin,
        }),
      };
    };
    const groups = await groupsOf(table, { keys, others: inputs }, summarize, options, context);
    const columns = [...by.texts(), ...created.map(({ options: { name } }) => name)];
    const numeric = created.flatMap(({ isNumeric }, at) => (isNumeric ? keys.length + at : []));
    return withUniformNumberTypes(
      { columns, rows: () => inBatches(groups.results(), sizeOf) },
      numeric,
      context.spill,
    );
  };
};

/**
 * Reduces rows by the `keys` columns, keeping only those and then `others`. A row with a missing key
 * is dropped.
 */
export async function groupsOf(
  table: Table,
  { keys, others }: { keys: number[]; others: number[] },
  start: (first: Row) => Accumulator<Row>,
  options: Options,
  context: TransformContext,
): Promise<{ results(): Iterable<Row> }> {
  const groups = new RowGroups(context.spill, keys.length, start);
  const kept = [...keys, ...others];
  const twins = new TwinKeys([...keys.keys()], options, context);
  for await (const rows of table.rows()) {
    for (const row of rows) {
      if (!keys.some((key) => isMissing(cellAt(row, key)))) {
        const member = narrowed(row, kept);
        twins.note(member);
        groups.add(member);
      } else {
        context.findings.ofRow(options, row.origin, MISSING_KEY);
        context.flow.change(options, MISSING_KEY_REASON, -1, true);
      }
    }
  }
  return { results: () => twins.among(groups.results()) };
}

export const groupByWithRank: Operation = (options, context) => {
  const by = options.need('group_by_columns');
  const name = options.need('rank_column').text();
  return (table) => {
    const keys = positionsOf(table.columns, by);
    const columns = [...table.columns];
    const position = ensureColumn(columns, name);
    const counts = new Map<string, number>();
    const twins = new TwinKeys(keys, options, context);
    const isKnown = (key: string) => counts.has(key);
    return editOrDropRows(table, columns, (cells: Value[], origin) => {
      const row = { cells, origin };
      const key = keyOf(row, keys);
      const rank = counts.get(key) ?? 0;
      twins.note(row);
      if (rank === 0 && !twins.passes(row, isKnown)) return false;
      counts.set(key, rank + 1);
      cells[position] = rank;
      return true;
    });
  };
};
