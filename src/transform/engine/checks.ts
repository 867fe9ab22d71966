import { str } from '../../python/printing.js';
import { safe, say } from '../../text/message.js';
import { plural } from '../../text/words.js';
import type { Options } from '../project/options.js';
import type { Row } from './row.js';
import type { Table, TransformContext } from './table.js';
import { variablesFor } from './template-columns.js';

const DEBUG_ROWS = 5;

/**
 * Applies `expect`, `require_rows` and `debug`, which any node may have, to rows as they stream
 * through.
 */
export function nodeChecks(
  options: Options,
  context: TransformContext,
  onCount: (rows: number) => void,
): (table: Table) => Table {
  const expectations = (options.get('expect')?.items() ?? []).map((item) => ({
    item,
    template: context.project.templates.inline(item, `{{ ${item.text()} }}`),
  }));
  const required = options.get('require_rows');
  const fewest =
    typeof required?.value === 'boolean' ? Number(required.value) : (required?.integer() ?? 0);
  const isDebugged = options.isOn('debug');

  return (table) => ({
    columns: table.columns,
    async *rows() {
      const variables = variablesFor(
        {
          templates: expectations.map(({ template }) => template),
          options,
          columns: table.columns,
        },
        context,
      );
      const outcomes = expectations.map((expectation) => ({
        ...expectation,
        failed: 0,
        first: '',
      }));
      const head: Row[] = [];
      let count = 0;
      for await (const rows of table.rows()) {
        context.monitor.throwIfStopped();
        count += rows.length;
        if (isDebugged) head.push(...rows.slice(0, DEBUG_ROWS - head.length));
        for (const outcome of outcomes) {
          for (const { cells, origin } of rows) {
            try {
              if (
                outcome.template.render(variables.at(cells)).trim() === 'False' &&
                outcome.failed++ === 0
              )
                outcome.first = origin;
            } catch (error) {
              outcome.item.rethrow(error, origin);
            }
          }
        }
        yield rows;
      }
      onCount(count);
      if (isDebugged)
        context.debug(say`${safe(options.label)}: ${safe(plural(count, 'row'))}`, {
          columns: [...table.columns],
          rows: head.map(({ cells }) => cells.map(str)),
        });
      for (const { item, failed, first } of outcomes) {
        if (failed > 0)
          item.reject(
            undefined,
            say`${safe(plural(failed, 'row'))} failed the expectation ${safe(item.text())}. The first is ${safe(first)}.`,
          );
      }
      if (count < fewest)
        required?.reject(
          undefined,
          say`require_rows asks for ${safe(plural(fewest, 'row'))}, and there are ${safe(count)}.`,
        );
    },
  });
}
