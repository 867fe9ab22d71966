import type { Report } from './report.js';
import { printable } from './text.js';

const COLUMNS = [
  'severity',
  'rule',
  'endpoint',
  'file',
  'line',
  'path',
  'status',
  'value',
  'message',
  'hint',
  'source',
  'correlationId',
] as const;

/** A row for each finding. The byte-order mark tells Excel that it is UTF-8. */
export function csvReport(): Report {
  return {
    start: () => `\ufeff${COLUMNS.join()}\r\n`,
    add: (finding) => `${COLUMNS.map((column) => cell(String(finding[column] ?? ''))).join()}\r\n`,
  };
}

function cell(text: string): string {
  // A spreadsheet would run text that starts like a formula, even inside quotes.
  const inert = printable(text).replace(/^(?=[\s"]*[=+\-@])/, "'");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
