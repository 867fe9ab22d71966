import { namesIn } from './engine/column-names.js';
import { withSpellings } from './engine/spellings.js';
import type { Table, TransformContext } from './engine/table.js';
import { snakeCase } from './operations/columns.js';
import type { Options } from './project/options.js';

// Which columns each operation reads, so that a header in another letter case can be fitted to it first.

const LISTS = [
  ...['column', 'columns', 'group_by_columns', 'id_vars', 'value_vars', 'flatten_column'],
  ...['rows_by', 'cols_by', 'values', 'keep_columns', 'skip_columns'],
];
const JOIN_LISTS = ['key', 'keys', 'keep_columns', 'drop_columns'];

/** earthmover lets these name a column that is not there. */
const TOLERANT = ['drop_columns', 'modify_columns'];

const RECASINGS: Record<string, (name: string) => string> = {
  snake_case_columns: snakeCase,
  lowercase_columns: (name) => name.toLowerCase(),
  uppercase_columns: (name) => name.toUpperCase(),
};

/** An operation's tables, the first and then those of its `sources`, with headers spelt as it names them. */
export function inputsFor(operation: Options, tables: Table[], context: TransformContext): Table[] {
  const name = operation.get('operation')?.text() ?? '';
  const recase = RECASINGS[name];
  if (recase) {
    for (const column of tables[0]?.columns ?? [])
      context.headers.respell(column, recase(column), recase === snakeCase);
  }
  if (name === 'add_columns') return tables;
  if (name === 'union') return alike(tables, context);
  return tables.map((table, index) => {
    const keys =
      name === 'join' ? JOIN_LISTS.map((key) => `${index === 0 ? 'left' : 'right'}_${key}`) : LISTS;
    const wanted = [...keys.flatMap((key) => listed(operation, key)), ...inExpressions(operation)];
    return withSpellings(table, wanted, context, TOLERANT.includes(name));
  });
}

/** The tables of a conform mapping, any of whose words may be a column. */
export function inputsForMapping(
  mapping: Options,
  tables: Table[],
  context: TransformContext,
): Table[] {
  return tables.map((table) => withSpellings(table, namesIn(mapping.entry, false), context, true));
}

/** Where files spell one header in several ways, the project's spelling wins, and else the first file's. */
function alike(tables: Table[], context: TransformContext): Table[] {
  const all = [...new Set(tables.flatMap(({ columns }) => columns))];
  const preferred = all.toSorted(
    (a, b) => Number(context.columns.isInProject(b)) - Number(context.columns.isInProject(a)),
  );
  const folded = preferred.map((name) => name.trim().toLowerCase());
  const wanted = preferred.filter((_, at) => folded.indexOf(folded[at] ?? '') === at);
  return tables.map((table) => withSpellings(table, wanted, context, true));
}

/** Reads the entry itself, since `get` would count the key as one that the operation uses. */
function listed({ entry }: Options, key: string): string[] {
  const content = entry.content instanceof Map ? entry.content.get(key)?.content : undefined;
  if (content instanceof Map) return [...content.keys()];
  const items = Array.isArray(content) ? content.map((item) => item.content) : [content];
  // sort_rows takes a sign before a name.
  return items.flatMap((item) =>
    typeof item === 'string' ? [item, item.replace(/^[-+]/, '')] : [],
  );
}

/** The names in a query, and in the functions of a group. */
function inExpressions(operation: Options): string[] {
  const [query = ''] = listed(operation, 'query');
  const words = query
    .replace(/'[^']*'|"[^"]*"/g, '')
    .matchAll(/`([^`]*)`|(?<![.\w])[\p{L}_][\p{L}\w]*/gu);
  const created =
    listed(operation, 'create_columns').length > 0
      ? operation.need('create_columns').children()
      : [];
  return [
    ...Array.from(words, ([word, quoted]) => quoted ?? word),
    ...created.flatMap((each) => /\(([^,)]+)/.exec(each.text())?.[1] ?? []),
  ];
}
