import type { Template } from '../../jinja/template.js';
import { toJson } from '../../python/printing.js';
import { castHint } from '../engine/cast-hint.js';
import type { Row } from '../engine/row.js';
import { outputValue } from '../engine/row-context.js';
import type { Table, TransformContext } from '../engine/table.js';
import { variablesFor } from '../engine/template-columns.js';
import { MismatchWatch } from '../engine/type-mismatch.js';
import type { Options } from '../project/options.js';
import { hasJinja } from '../project/templates.js';
import { outputCheck } from './output-check.js';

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
  const path = options.get('template');
  const body = path && templates.file(path, linearize);
  const [header, footer] = ['header', 'footer'].map((key) => {
    const text = options.get(key);
    return text && hasJinja(text.text()) ? templates.inline(text) : text?.text();
  });

  return async function* ({ columns, rows }) {
    const variables = variablesFor(
      {
        templates: [body, header, footer].filter((each) => typeof each === 'object'),
        options: path ?? options,
        columns,
        isDestination: true,
      },
      context,
    );
    const render = (template: Template, { cells, origin }: Row): string => {
      try {
        return `${template.render(variables.at(cells))}\n`;
      } catch (error) {
        return options.rethrow(error, origin, castHint(error, variables, template));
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
    const isSound = outputCheck(options, /\.jsonl$/i.test(file), context);
    const watch = new MismatchWatch(options, context, body?.statements);
    const chunkOf = (row: Row): OutputChunk | undefined => {
      watch.start();
      const chunk = { text: body ? render(body, row) : wholeRow(columns, row), origin: row.origin };
      return watch.passes(row.origin) && isSound(chunk) ? chunk : undefined;
    };
    for await (const batch of rows()) {
      if (!first && batch[0]) {
        first = batch[0];
        yield headerOrFooter(header);
      }
      yield batch.map(chunkOf).filter((chunk) => chunk !== undefined);
    }
    yield [...(first ? [] : headerOrFooter(header)), ...headerOrFooter(footer)];
  };
}

/** A row as one JSON object, for a destination that has no template. */
function wholeRow(columns: readonly string[], { cells }: Row): string {
  const members = cells.map(
    (cell, position) => `${JSON.stringify(columns[position])}: ${toJson(outputValue(cell))}`,
  );
  return `{ ${members.join(', ')} }\n`;
}
