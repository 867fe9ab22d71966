import { safe, say } from '../../text/message.js';
import type { Row } from '../engine/row.js';
import { inBatches, renamed, type Table } from '../engine/table.js';
import type { Options } from '../project/options.js';

/**
 * `rows` in the project file: mappings, or lists in the order of `columns`. A cell is text as it is
 * written, like a CSV file's, so `007` and `no` stay themselves.
 */
export function inlineTable(options: Options): Table {
  const setting = options.need('rows');
  if (!Array.isArray(setting.value))
    setting.fail(
      say`rows must be a list.`,
      say`Write each row as "- {code: K, grade: Kindergarten}".`,
    );
  const written = setting.items();
  const named = written.filter(({ isMapping }) => isMapping);
  const columns =
    named.length > 0 && named.length === written.length
      ? [...new Set(named.flatMap((row) => row.children().map(({ name }) => name)))]
      : options.need('columns').texts();
  const optional = options.get('optional_fields')?.texts() ?? [];
  for (const row of named) refuseStrayWord(row, named);
  const rows = written.map(
    (row): Row => ({
      cells: row.isMapping ? namedCells(row, columns, optional) : listedCells(row, columns),
      origin: row.entry.origin,
    }),
  );
  return renamed({ columns, rows: () => inBatches(rows) }, columns, options);
}

const textOf = (cell: Options) => (cell.entry.content === null ? '' : cell.text());

/** YAML reads `{grade: Kindergarten, half day}` as having the key `half day`. */
function refuseStrayWord(row: Options, all: Options[]): void {
  const isColumn = (name: string) =>
    all.every((other) => other.children().some((cell) => cell.name === name));
  const stray = row.children().find(({ name, entry }) => entry.content === null && !isColumn(name));
  if (stray)
    row.fail(
      say`${safe(stray.name)} has no value, and other rows lack it.`,
      say`A value with a comma needs quotes.`,
    );
}

/** A row that lacks a key is refused, since that is how a misspelt one shows. */
function namedCells(row: Options, columns: string[], optional: string[]): string[] {
  const cells = new Map(row.children().map((cell) => [cell.name, textOf(cell)]));
  const lacking = columns.find((name) => !cells.has(name) && !optional.includes(name));
  if (lacking !== undefined)
    row.fail(
      say`this row has no ${safe(lacking)}, which another has.`,
      say`Check the spelling, or list it in optional_fields. A value with a comma needs quotes.`,
    );
  return columns.map((name) => cells.get(name) ?? '');
}

function listedCells(row: Options, columns: string[]): string[] {
  const cells = row.items().map(textOf);
  if (cells.length !== columns.length)
    row.fail(
      say`this row has ${safe(cells.length)} values, and columns lists ${safe(columns.length)}.`,
      say`Write "" for an empty value. A value with a comma needs quotes.`,
    );
  return cells;
}
