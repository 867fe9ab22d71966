import type { Template } from '../../jinja/template.js';
import { toJson } from '../../python/printing.js';
import { safe, say } from '../../text/message.js';
import { plural } from '../../text/words.js';
import type { Row } from '../engine/row.js';
import { outputValue, RowContext } from '../engine/row-context.js';
import { type Table, type TransformContext, warnerAt } from '../engine/table.js';
import type { Options } from '../project/options.js';
import { hasJinja } from '../project/templates.js';

/** Text for an output file, and the source row that it came from. */
export interface OutputChunk {
  text: string;
  origin: string;
}

/** Turns a destination's rows into its file. */
export type Writer = (table: Table) => AsyncIterable<OutputChunk[]>;

export function templateWriter(options: Options, file: string, context: TransformContext): Writer {
  const { templates } = context.project;
  const linearize = options.isOn('linearize', true);
  const isJsonl = /\.jsonl$/i.test(file);
  const path = options.get('template');
  const body = path && templates.file(path, linearize);
  const [header, footer] = ['header', 'footer'].map((key) => {
    const text = options.get(key);
    return text && hasJinja(text.text()) ? templates.inline(text) : text?.text();
  });

  return async function* ({ columns, rows }) {
    const variables = new RowContext(columns, warnerAt(path ?? options, context), true);
    const render = (template: Template, { cells, origin }: Row): string => {
      try {
        return `${template.render(variables.at(cells))}\n`;
      } catch (error) {
        return options.rethrow(error, origin);
      }
    };
    // A header or a footer sees the first row.
    let first: Row | undefined;
    const headerOrFooter = (part: Template | string | undefined): OutputChunk[] => {
      const row = first ?? { cells: columns.map(() => ''), origin: 'the header' };
      return part === undefined
        ? []
        : [{ text: typeof part === 'string' ? part : render(part, row), origin: '' }];
    };
    const invalid = { count: 0, first: '' };
    const chunkOf = (row: Row): OutputChunk => {
      const text = body ? render(body, row) : wholeRow(columns, row);
      if (isJsonl && !isJson(text) && invalid.count++ === 0) invalid.first = row.origin;
      return { text, origin: row.origin };
    };
    for await (const batch of rows()) {
      if (!first && batch[0]) {
        first = batch[0];
        yield headerOrFooter(header);
      }
      yield batch.map(chunkOf);
    }
    yield [...(first ? [] : headerOrFooter(header)), ...headerOrFooter(footer)];
    if (invalid.count > 0) {
      context.monitor.warn(
        say`${safe(file)}: the template made text that is not valid JSON from ${safe(plural(invalid.count, 'row'))}. The first is ${safe(invalid.first)}. Look for a quote in a value, which the filter tojson would escape, or an empty number.`,
      );
    }
  };
}

/** A row as one JSON object, for a destination that has no template. */
function wholeRow(columns: readonly string[], { cells }: Row): string {
  const members = cells.map(
    (cell, position) => `${JSON.stringify(columns[position])}: ${toJson(outputValue(cell))}`,
  );
  return `{ ${members.join(', ')} }\n`;
}

/**
 * Whether a row's output is valid: one JSON value over any number of lines, one value on each line,
 * or blank.
 */
function isJson(text: string): boolean {
  const parses = (part: string) => {
    try {
      JSON.parse(part);
      return true;
    } catch {
      return part.trim() === '';
    }
  };
  return parses(text) || text.split('\n').every(parses);
}
