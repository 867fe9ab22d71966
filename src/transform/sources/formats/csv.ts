import { existsSync } from 'node:fs';
import { safe, say } from '../../../text/message.js';
import type { StepProblem } from '../../engine/findings.js';
import { FAILED } from '../../engine/flow.js';
import type { Table } from '../../engine/table.js';
import type { Options } from '../../project/options.js';
import { readText } from '../../project/templates.js';
import { checkText, type Input, textOf } from '../input.js';
import { checkFileKind } from './file-kind.js';
import { headerRowsOf, tableOfGrid } from './grid.js';
import { type CsvRow, RowSplitter } from './row-splitter.js';

const DELIMITERS = new Map([
  [',', 'commas'],
  [';', 'semicolons'],
  ['\t', 'tabs'],
  ['|', 'bars'],
]);

export function readCsv(input: Input, usualDelimiter: string): Promise<Table> {
  return tableOfGrid(rowsOf(input, usualDelimiter), input);
}

async function* rowsOf(input: Input, usual: string): AsyncGenerator<CsvRow[]> {
  const { name, options } = input;
  let splitter: RowSplitter | undefined;
  for await (const text of textOf(input)) {
    if (text === '') continue;
    if (!splitter) checkFileKind(text, input);
    splitter ??= new RowSplitter(
      options.get('delimiter')?.text() ?? delimiterOf(text, usual, input),
      name,
      options,
    );
    const rows = splitter.write(text);
    if (!text.isWellFormed() || text.includes('\0'))
      for (const { cells, line } of rows) checkText(input, cells.join(), line);
    yield withoutFailedQuotes(rows, input);
  }
  const last = splitter?.end() ?? [];
  for (const { cells, line } of last) checkText(input, cells.join(), line);
  yield withoutFailedQuotes(last, input);
}

const STRAY_QUOTE = {
  rule: 'stray-quote',
  summary: say`A quoted value holds quotes that are not doubled, and was read with them as they stand`,
  hint: say`In CSV, Jo "JJ" is written "Jo ""JJ""".`,
} as const;

function quoteProblemOf({ hasStrayQuotes, swallowsTo }: CsvRow): StepProblem | undefined {
  if (swallowsTo === undefined) return hasStrayQuotes && STRAY_QUOTE;
  return {
    rule: 'swallowed-row',
    summary: say`A quoted value holds what look like whole rows, which are then lost`,
    detail: say`up to line ${safe(swallowsTo)}`,
    hint: say`Look for a stray quote on the first of these lines and on the last.`,
  };
}

function withoutFailedQuotes(rows: CsvRow[], { name, options, context }: Input): CsvRow[] {
  return rows.filter((row) => {
    const problem = quoteProblemOf(row);
    const hasFailed = problem && context.findings.ofRow(options, `${name}:${row.line}`, problem);
    if (hasFailed) context.flow.change(options, FAILED, -1, true);
    return !hasFailed;
  });
}

/** Excel writes semicolons where a comma marks decimals, and tabs for "Unicode text". */
function delimiterOf(start: string, usual: string, { name, options, context }: Input): string {
  const declared = /^"?sep=(.)"?\n/.exec(start)?.[1];
  if (declared) return declared;
  const header =
    start
      .split('\n')
      .slice(Math.max(0, ...headerRowsOf(options)))
      .find(Boolean) ?? '';
  const count = (delimiter: string) => header.replace(/"[^"]*"/g, '').split(delimiter).length - 1;
  const [likeliest = usual] = [...DELIMITERS.keys()].sort((a, b) => count(b) - count(a));
  if (count(usual) > 0 || count(likeliest) === 0) return usual;
  context.monitor.warn(
    say`${safe(name)} was read as separated by ${safe(DELIMITERS.get(likeliest) ?? likeliest)}. Set the source's delimiter to confirm or change that.`,
  );
  return likeliest;
}

/**
 * Reads a whole small CSV file, such as a `map_file` or `colspec_file`, without its blank lines.
 */
export function readSmallCsv(options: Options): CsvRow[] {
  const file = options.path();
  if (!existsSync(file))
    options.fail(
      say`${safe(file)} does not exist.`,
      say`A relative path starts at the folder of the project file.`,
    );
  const text = readText(file);
  const header = text.split('\n', 1)[0] ?? '';
  const splitter = new RowSplitter(
    /\.tsv$/i.test(file)
      ? '\t'
      : ([...DELIMITERS.keys()].find((delimiter) => header.includes(delimiter)) ?? ','),
    file,
    options,
  );
  return [...splitter.write(text), ...splitter.end()].filter(
    ({ cells }) => cells.length > 1 || cells[0]?.trim(),
  );
}
