import { distance } from 'fastest-levenshtein';
import { freeNamesOf } from '../../jinja/names.js';
import type { Template } from '../../jinja/template.js';
import { type Message, orRedacted, safe, say } from '../../text/message.js';
import type { Options } from '../project/options.js';
import { isRespelling, loosely } from './column-names.js';
import { RowContext, WHOLE_ROW } from './row-context.js';
import type { TransformContext } from './table.js';
import { possibleRowKeys } from './template-keys.js';
import { reportUnsetParameters } from './unset-parameters.js';

export interface TemplateUse {
  templates: Template[];
  /** The setting that holds or names the templates. */
  options: Options;
  columns: readonly string[];
  isDestination?: boolean;
  /** The position that `value` reads, in `modify_columns`. */
  own?: number | undefined;
}

/**
 * Gives templates a table's columns as variables. Templates often use columns that only some files
 * have, so a name that is no column is reported only if it looks like a mistake.
 */
export function variablesFor(use: TemplateUse, context: TransformContext): RowContext {
  const { templates, options, columns, isDestination, own } = use;
  const code = templates.flatMap(({ statements }) => statements);
  const names = freeNamesOf(code);
  const rowKeys = possibleRowKeys(code);
  const wanted = new Set([...names.all, ...(names.keys.get(WHOLE_ROW) ?? [])]);
  const isUnused = (column: string) => !wanted.has(column) && !rowKeys.has(column);
  const report = (summary: Message, hint: Message) =>
    context.findings.ofStep(options, { rule: 'unknown-column', summary, hint });

  // Where the project also reads ela_ss, ela_ssp is another column and not a typo of it.
  const isNeighbour = (name: string, column: string) =>
    loosely(name).slice(0, -1) === loosely(column) && context.columns.isUsed(column);
  const columnMeantBy = (name: string) =>
    columns.find((each) => isUnused(each) && isTypoOf(name, each) && !isNeighbour(name, each));

  const missing = new Set([...wanted].filter((name) => !columns.includes(name)));
  missing.delete(WHOLE_ROW);
  if (own !== undefined) missing.delete('value');
  const variables = new RowContext(
    columns,
    (name) => {
      const column = missing.delete(name) && columnMeantBy(name);
      if (column)
        report(
          say`There is no column named ${safe(name)}, so it prints as nothing`,
          hintFor(column),
        );
    },
    isDestination,
  );

  for (const name of missing) {
    const position = context.headers.find(name, columns, isUnused);
    if (position < 0) continue;
    variables.alias(name, position);
    missing.delete(name);
  }
  if (own !== undefined) variables.alias('value', own);

  if (isDestination && wanted.size > 1 && missing.size === wanted.size) {
    report(
      say`The data has none of the columns that the template uses`,
      say`Is this the right file, and is header_rows right?`,
    );
  }
  for (const name of names.inConditions) {
    const column = missing.has(name) && columnMeantBy(name);
    if (!column) continue;
    missing.delete(name);
    report(
      say`A condition tests ${safe(name)}, which is no column and so is never set`,
      hintFor(column),
    );
  }
  // The rest may be read in any way, so only the same name in another spelling counts.
  const absentKeys = [...rowKeys].filter((key) => !wanted.has(key) && !columns.includes(key));
  for (const name of [...missing, ...absentKeys]) {
    const column = columns.find((each) => isUnused(each) && isRespelling(name, each));
    if (!column) continue;
    missing.delete(name);
    report(say`There is no column named ${safe(name)}, so it is never set`, hintFor(column));
  }
  variables.onFirstRow = () =>
    reportUnsetParameters(code, options, context, (name) => variables.get(name));
  return variables;
}

const SIMILAR = say`One has a similar name.`;

function hintFor(column: string): Message {
  const spelling = /^[\p{L}_][\p{L}\w]*$/u.test(column)
    ? column
    : `${WHOLE_ROW}[${JSON.stringify(column)}]`;
  return orRedacted(`Did you mean ${spelling}?`, SIMILAR);
}

/** Names that differ in a digit, such as Goal4 and Goal5, are neighbours and not typos. */
function isTypoOf(name: string, column: string): boolean {
  const [typed, known] = [loosely(name), loosely(column)];
  // A further word, as in assessment_id beside assessment, makes another name.
  if (typed !== known && loosely(name.replace(/_[a-z]{2,}$/i, '')) === known) return false;
  const mostEdits = typed.length < 5 ? 0 : typed.length < 9 ? 1 : 2;
  const digitsOf = (text: string) => text.replace(/\D/g, '');
  const lettersOf = (text: string) => [...text].sort().join('');
  const isSwap = typed.length > 3 && lettersOf(typed) === lettersOf(known);
  return digitsOf(typed) === digitsOf(known) && distance(typed, known) <= (isSwap ? 2 : mostEdits);
}
