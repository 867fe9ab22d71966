import { isMissing, type Value } from '../../python/values.js';
import { say } from '../../text/message.js';
import { withUniformNumberTypes } from '../engine/columns.js';
import { keyOf } from '../engine/keys.js';
import type { Row } from '../engine/row.js';
import { type Aggregator, RowGroups } from '../engine/row-groups.js';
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
    const aggregators = created.map(({ start }, at) => start(keys.length + at));
    const summarize: Aggregator<Row> = {
      add(group, row) {
        let growth = 0;
        for (const aggregator of aggregators) growth += aggregator.add(group, row);
        return growth;
      },
      finish: (group, key) => ({
        cells: [...key.cells, ...aggregators.map((aggregator) => aggregator.finish(group, key))],
        origin: key.origin,
      }),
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
  aggregator: Aggregator<Row>,
  options: Options,
  context: TransformContext,
): Promise<{ results(): Iterable<Row> }> {
  const groups = new RowGroups(context.spill, keys.length, aggregator);
  const kept = [...keys, ...others];
  const twins = new TwinKeys([...keys.keys()], options, context);
  const isKept = (row: Row) => {
    for (const key of keys) {
      if (!isMissing(cellAt(row, key))) continue;
      context.findings.ofRow(options, row.origin, MISSING_KEY);
      context.flow.change(options, MISSING_KEY_REASON, -1, true);
      return false;
    }
    return true;
  };
  for await (const rows of table.rows()) {
    const members = rows.filter(isKept).map((row) => narrowed(row, kept));
    for (const member of members) twins.note(member);
    groups.add(members);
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
