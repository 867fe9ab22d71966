import type { Finding } from '../findings/finding.js';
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
] as const;

/** A row for each finding. The byte-order mark tells Excel that it is UTF-8. */
export function csvReport(): Report {
  return {
    start: () => `\ufeff${COLUMNS.join()}\r\n`,
    add: (finding) => rowOf(withIdInHint(finding)),
  };
}

function rowOf(finding: Finding): string {
  return `${COLUMNS.map((column) => cell(String(finding[column] ?? ''))).join()}\r\n`;
}

/**
 * The correlation id goes into the hint, because programs that read the report rely on a fixed set
 * of columns.
 */
function withIdInHint(finding: Finding): Finding {
  const { hint = '', correlationId } = finding;
  if (!correlationId) return finding;
  return { ...finding, hint: `${hint} Correlation id: ${correlationId}`.trim() };
}

function cell(text: string): string {
  // A spreadsheet would run text that starts like a formula, even inside quotes.
  const inert = printable(text).replace(/^(?=[\s"]*[=+\-@])/, "'");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
