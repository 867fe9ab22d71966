import type { Value } from '../../python/values.js';
import { orRedacted, safe, say } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';
import {
  columnsLike,
  editRows,
  ensureColumn,
  keepColumns,
  matchColumns,
  type Operation,
  positionOf,
  renamed,
  type TransformContext,
} from '../engine/table.js';
import type { Options } from '../project/options.js';

export const duplicateColumns: Operation = (options, context) => {
  const pairs = options.need('columns').children();
  return (table) => {
    const columns = [...table.columns];
    const copies = pairs.map((pair) => {
      if (columns.includes(pair.text()) && pair.text() !== pair.name)
        context.monitor.notice(
          'debug',
          say`${safe(pair.place)}: this overwrites the column ${safe(pair.text())}.`,
        );
      return { from: positionOf(columns, pair, pair.name), to: ensureColumn(columns, pair.text()) };
    });
    return editRows(table, columns, (cells) => {
      for (const { from, to } of copies) cells[to] = cells[from] as Value;
    });
  };
};

export const renameColumns: Operation = (options) => {
  const pairs = options.need('columns').children();
  return (table) => {
    const columns = [...table.columns];
    for (const pair of pairs) columns[positionOf(table.columns, pair, pair.name)] = pair.text();
    return renamed(table, columns, options);
  };
};

export function recased(recase: (name: string) => string): Operation {
  return (options) => (table) => renamed(table, table.columns.map(recase), options);
}

export function snakeCase(name: string): string {
  return name
    .replace(/(.)([A-Z][a-z]+)/g, '$1_$2')
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replace(/[ -/:-@[-`{-~]+/g, '_')
    .replace(/^_/, '')
    .toLowerCase();
}

export const keepListedColumns: Operation = (options) => {
  const patterns = options.need('columns');
  return (table) => keepColumns(table, matchColumns(table.columns, patterns));
};

export const dropColumns: Operation = (options, context) => {
  const patterns = options.need('columns').items();
  return (table) => {
    const dropped = patterns.flatMap((pattern) =>
      columnsIfAny(table.columns, pattern, pattern.text(), context),
    );
    return keepColumns(
      table,
      table.columns.filter((name) => !dropped.includes(name)),
    );
  };
};

/**
 * The columns that a pattern matches, for the operations in which earthmover allows a pattern to
 * match none.
 */
export function columnsIfAny(
  columns: readonly string[],
  options: Options,
  pattern: string,
  { findings }: TransformContext,
): string[] {
  const found = columnsLike(columns, pattern);
  if (found.length === 0 && !pattern.includes('*')) {
    const guess = didYouMean(pattern, columns);
    findings.ofStep(options, {
      rule: 'unknown-column',
      summary: say`There is no column named ${safe(pattern)}, so this does nothing`,
      hint: guess && orRedacted(guess, say`One has a similar name.`),
    });
  }
  return found;
}
