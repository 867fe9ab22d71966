import { SaxesParser } from 'saxes';
import type { Value } from '../../../python/values.js';
import { safe, say } from '../../../text/message.js';
import { type NamedRow, tableOfNamedRows } from '../../engine/columns.js';
import type { Table } from '../../engine/table.js';
import type { Options } from '../../project/options.js';
import { checkText, type Input, textOf } from '../input.js';

/** Each element that `xpath` picks is a row. Its attributes and the elements inside it are the columns. */
export function readXml(input: Input): Promise<Table> {
  return tableOfNamedRows(
    rowsOf(input),
    input.context.spill,
    input.options.get('columns')?.texts(),
  );
}

/**
 * Compiles `xpath`. Only paths of element names are supported, since they can be matched while
 * streaming. Namespace prefixes are ignored.
 */
function pathTest(xpath: Options | undefined): RegExp {
  const text = xpath?.text() ?? './*';
  if (!/^(\.?\/\/?)?([\w:.-]+|\*)(\/\/?([\w:.-]+|\*))*$/.test(text) || text.includes('..')) {
    xpath?.fail(
      say`only a path of element names is supported, such as ./*, //student or /roster/student.`,
      say`Use filter_rows in place of a condition.`,
    );
  }
  const fromRoot = text.startsWith('/') ? text : `/*/${text.replace(/^\.\//, '')}`;
  const source = fromRoot.replace(/\/\/|[^/]+/g, (part) =>
    part === '//' ? '(/[^/]+)*/' : part === '*' ? '[^/]+' : localName(part).replaceAll('.', '\\.'),
  );
  return new RegExp(`^${source}$`);
}

const localName = (name: string) => name.slice(name.indexOf(':') + 1);

async function* rowsOf(input: Input): AsyncGenerator<NamedRow[]> {
  const { name, options, context } = input;
  const isRow = pathTest(options.get('xpath'));
  const parser = new SaxesParser();
  const done: NamedRow[] = [];
  const open: { name: string; text: string }[] = [];
  let row: { depth: number; values: Map<string, Value>; origin: string } | undefined;
  let count = 0;

  /**
   * Sets a column of the current row. A nested element is named by its path, and a repeated one
   * becomes a list.
   */
  const put = (column: string, value: string) => {
    checkText(input, value, parser.line);
    const earlier = row?.values.get(column);
    row?.values.set(
      column,
      earlier === undefined ? value : [...(Array.isArray(earlier) ? earlier : [earlier]), value],
    );
  };
  const pathInRow = () => open.slice(row?.depth).map((element) => element.name);
  const addText = (text: string) => {
    const element = open.at(-1);
    if (row && element) element.text += text;
  };
  parser.on('opentag', (tag) => {
    open.push({ name: localName(tag.name), text: '' });
    if (!row && isRow.test(open.map((element) => `/${element.name}`).join('')))
      row = { depth: open.length, values: new Map(), origin: `${name}:${parser.line}` };
    for (const [key, value] of Object.entries(tag.attributes))
      if (!key.startsWith('xmlns')) put([...pathInRow(), localName(key)].join('.'), value);
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => {
    const element = open.at(-1);
    if (element?.text.trim()) put(pathInRow().join('.') || element.name, element.text.trim());
    if (row?.depth === open.length) {
      count++;
      done.push(row);
      row = undefined;
    }
    open.pop();
  });
  parser.on('error', ({ message }) =>
    options.reject(
      `${name}:${parser.line}`,
      say`the XML is not well formed: ${message.replace(/^\d+:\d+: /, '')}`,
      say`Export the file again.`,
    ),
  );

  for await (const text of textOf(input)) {
    parser.write(text);
    yield done.splice(0);
  }
  parser.close();
  if (count === 0)
    context.monitor.warn(
      say`${safe(options.place)}: no element of ${safe(name)} matches xpath, so there are no rows.`,
    );
}
