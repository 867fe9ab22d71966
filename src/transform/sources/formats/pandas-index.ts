import type { Options } from '../../project/options.js';

/**
 * The columns that pandas reads back as a frame's index, so that earthmover never sees them. `note`
 * is the file's `pandas` metadata. One that the source lists in `columns` stays a column.
 */
export function indexColumns(note: string | undefined, options: Options): Set<unknown> {
  const index: unknown = note && JSON.parse(note)?.index_columns;
  const listed = options.isOn('rename_cols') ? [] : (options.get('columns')?.texts() ?? []);
  return new Set(Array.isArray(index) ? index.filter((name) => !listed.includes(name)) : []);
}
