import { table } from '../../python/values.js';
import { handlerOperation } from '../engine/handler.js';
import type { Operation, Step, TransformContext } from '../engine/table.js';
import type { Options } from '../project/options.js';
import {
  dropColumns,
  duplicateColumns,
  keepListedColumns,
  recased,
  renameColumns,
  snakeCase,
} from './columns.js';
import { dateFormat } from './date-format.js';
import { debug } from './debug.js';
import { groupBy, groupByWithRank } from './group.js';
import { join } from './join.js';
import { flatten, melt, pivot } from './reshape.js';
import { distinctRows, filterRows, limitRows, sortRows, union } from './rows.js';
import { addColumns, combineColumns, mapValues, modifyColumns } from './values.js';

const OPERATIONS = table<Operation>({
  add_columns: addColumns,
  modify_columns: modifyColumns,
  combine_columns: combineColumns,
  map_values: mapValues,
  date_format: dateFormat,
  duplicate_columns: duplicateColumns,
  rename_columns: renameColumns,
  drop_columns: dropColumns,
  keep_columns: keepListedColumns,
  snake_case_columns: recased(snakeCase),
  lowercase_columns: recased((name) => name.toLowerCase()),
  uppercase_columns: recased((name) => name.toUpperCase()),
  distinct_rows: distinctRows,
  filter_rows: filterRows,
  sort_rows: sortRows,
  limit_rows: limitRows,
  union,
  join,
  group_by: groupBy,
  group_by_with_rank: groupByWithRank,
  flatten,
  melt,
  pivot,
  debug,
  handler: handlerOperation,
});

export function planOperation(options: Options, context: TransformContext): Step {
  const isHandler = !options.get('operation') && options.get('handler');
  return (isHandler ? handlerOperation : options.need('operation').choice(OPERATIONS))(
    options,
    context,
  );
}
