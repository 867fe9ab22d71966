import { str } from '../../python/printing.js';
import { safe, say } from '../../text/message.js';
import { papa } from '../../text/papa.js';
import { outputValue } from '../engine/row-context.js';
import type { TransformContext } from '../engine/table.js';
import type { Options } from '../project/options.js';
import type { Writer } from './template.js';

/** A spreadsheet would run text that starts like a formula, even inside quotes. A number is harmless. */
const LIKE_A_FORMULA = /^(?!-(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$)(?=[\t\r]|[\s"]*[=+\-@])/i;

/** Whether the destination is written by `csvWriter`. */
export function isCsv(options: Options): boolean {
  return (
    options.get('format')?.value === 'csv' && !options.get('template') && !options.get('conform')
  );
}

/** Says so where a destination looks like CSV and is not. */
export function warnOfFormat(options: Options, { monitor }: TransformContext): void {
  const format = options.get('format');
  if (format && !isCsv(options))
    monitor.warn(
      say`${safe(format.place)}: format has no effect here. It can only be csv, on a destination with no template or mapping.`,
    );
  const extension = options.get('extension')?.text() ?? '';
  if (isCsv(options) && /json/i.test(extension))
    monitor.warn(say`${safe(options.place)}: this file is named like JSON, and holds CSV.`);
  if (!format && !options.get('template') && /^[ct]sv$/i.test(extension))
    monitor.warn(
      say`${safe(options.place)}: this file is named like CSV, and holds JSON lines. Add format: csv to write CSV.`,
    );
}

/** Writes a header and every column. The byte-order mark tells Excel that it is UTF-8. */
export function csvWriter(options: Options): Writer {
  const mark = options.isOn('byte_order_mark', true) ? '\ufeff' : '';
  return async function* ({ columns, rows }) {
    yield [{ text: mark + lineOf([...columns]), origin: '' }];
    for await (const batch of rows())
      yield batch.map(({ cells, origin }) => ({
        text: lineOf(cells.map((cell) => str(outputValue(cell)))),
        origin,
      }));
  };
}

function lineOf(cells: string[]): string {
  // Some spreadsheets split at semicolons and tabs, and a lone empty cell would be a blank line.
  const quotes = (cell: string) => /[;\t]/.test(cell) || (cell === '' && cells.length === 1);
  return `${papa().unparse([cells], { quotes, escapeFormulae: LIKE_A_FORMULA })}\r\n`;
}
