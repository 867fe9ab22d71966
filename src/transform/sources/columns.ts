import { orRedacted, safe, say } from '../../text/message.js';
import { isRespelling } from '../engine/column-names.js';
import { cellText, padded } from '../engine/columns.js';
import {
  editRows,
  keepColumns,
  mapBatches,
  positionOf,
  positionsOf,
  renamed,
  type Table,
  type TransformContext,
} from '../engine/table.js';
import type { Options } from '../project/options.js';

/** `columns` picks columns, or with `rename_cols` names them. `optional_fields` adds those that are absent. */
export function planColumns(options: Options, context: TransformContext): (table: Table) => Table {
  const renames = options.isOn('rename_cols');
  const listed = renames ? options.need('columns') : options.get('columns');
  const names = listed?.texts() ?? [];
  const optional = options.get('optional_fields')?.texts() ?? [];
  return (read) => {
    if (renames && names.length !== read.columns.length)
      listed?.fail(
        say`columns lists ${safe(names.length)} names, and the data has ${safe(read.columns.length)} columns.`,
      );
    const table = renames ? renamed(read, names, options) : read;
    reportNearMisses(options, table.columns, context);
    const columns = [...new Set([...table.columns, ...optional])];
    const filled = mapBatches(table, columns, (rows) =>
      rows.map((row) => padded(row, columns.length, '')),
    );
    return positionsOf(columns, listed).length > 0
      ? keepColumns(filled, [...new Set([...names, ...optional])])
      : filled;
  };
}

/** An optional field that the file spells otherwise would be added empty, beside the real one. */
function reportNearMisses(
  source: Options,
  columns: readonly string[],
  context: TransformContext,
): void {
  const fields = source.get('optional_fields')?.items() ?? [];
  const unused = columns.filter((column) => !context.columns.isInProject(column));
  for (const field of fields.filter((each) => !columns.includes(each.text()))) {
    const column = unused.find((each) => isRespelling(field.text(), each));
    if (column === undefined) continue;
    context.findings.ofStep(field, {
      rule: 'unknown-column',
      summary: say`There is no column named ${safe(field.text())}, so optional_fields adds it empty`,
      hint: orRedacted(`Did you mean ${column}?`, say`One has a similar name.`),
    });
  }
}

/** `patch` replaces whole values. The first fix that matches counts. */
export function planPatch(options: Options): (table: Table) => Table {
  const patches = (options.get('patch')?.children() ?? []).map((column) => {
    const fixes = column.items().flatMap((fix) =>
      fix
        .need('match')
        .texts()
        .map((match) => [match, fix.get('value')?.text() ?? ''] as const),
    );
    return { column, fixes: new Map(fixes.toReversed()) };
  });
  return (table) => {
    if (patches.length === 0) return table;
    const placed = patches.map(({ column, fixes }) => ({
      fixes,
      position: positionOf(table.columns, column, column.name),
    }));
    return editRows(table, table.columns, (cells) => {
      for (const { position, fixes } of placed) {
        const fixed = fixes.get(cellText(cells[position] ?? null));
        if (fixed !== undefined) cells[position] = fixed;
      }
    });
  };
}
