import { freeNamesOf } from '../../jinja/names.js';
import type { Context } from '../../jinja/scope.js';
import { RenderError, type Template } from '../../jinja/template.js';
import { isNumberOrDate } from '../../python/twins.js';
import { typeName } from '../../python/values.js';
import { type Message, safe, say } from '../../text/message.js';
import { WHOLE_ROW } from './row-context.js';

/** Says how to cast, if a template has failed on the type of a cell that it reads and that is no text. */
export function castHint(error: unknown, row: Context, template: Template): Message | undefined {
  if (!(error instanceof RenderError)) return undefined;
  const { all, keys } = freeNamesOf(template.statements);
  const words = error.message.split(/\W+/);
  const typed = [...all, ...(keys.get(WHOLE_ROW) ?? [])].filter((name) => {
    const cell = row.get(name) ?? null;
    return isNumberOrDate(cell) && words.includes(typeName(cell));
  });
  if (typed.length === 0) return undefined;
  return say`There is no text in ${safe(typed.join(', '))}: the cells of a workbook, a Parquet file or a database keep their types. Put "| string" after the name, or cast the column first with modify_columns and "{{ value | string }}".`;
}
