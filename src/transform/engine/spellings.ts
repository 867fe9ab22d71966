import type { Table, TransformContext } from './table.js';

/**
 * Renames each header that differs from a `wanted` name only in letter case or outer spaces. Where
 * a missing column `isTolerated`, a header that the project names as it is keeps its spelling.
 */
export function withSpellings(
  table: Table,
  wanted: readonly string[],
  { headers, columns: names }: TransformContext,
  isTolerated: boolean,
): Table {
  const columns = [...table.columns];
  const isCandidate = (column: string) =>
    !wanted.includes(column) && !(isTolerated && names.isInProject(column));
  for (const name of wanted) {
    const position = columns.includes(name) ? -1 : headers.find(name, columns, isCandidate);
    if (position < 0) continue;
    headers.respell(columns[position] ?? '', name);
    columns[position] = name;
  }
  return { ...table, columns };
}
