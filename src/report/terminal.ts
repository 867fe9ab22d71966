import { type Cause, type Counts, type RunResult, recordsIn } from '../findings/result.js';
import { capitalize, formatCount, plural } from '../text/words.js';
import { paint, printable, type Style, table, wrap } from './text.js';
import {
  causesOf,
  countsShown,
  describeOccurrences,
  labelOf,
  outcomeOf,
  phasesOf,
  scopeOf,
} from './wording.js';

const MOST_CAUSES = 50;
const MOST_MESSAGES = 3;

/** Beyond this many, the descriptor endpoints with nothing wrong share one row. */
const MOST_DESCRIPTOR_ROWS = 5;

/** The findings by cause, then the counts by endpoint, then the outcome. */
export function renderTerminal(result: RunResult, style: Style): string {
  const causes = causesOf(result);
  const blocks = causes.slice(0, MOST_CAUSES).map((cause) => renderCause(cause, style));
  const hidden = causes.slice(MOST_CAUSES);
  if (hidden.length > 0) {
    const findings = plural(
      hidden.reduce((sum, { count }) => sum + count, 0),
      'finding',
    );
    blocks.push([
      wrap(
        style,
        `… and ${findings} of ${plural(hidden.length, 'more cause')}. --results-file lists all.`,
      ),
    ]);
  }
  const phases = phasesOf(result);
  for (const phase of phases) {
    if (
      phase !== result.validation &&
      phase !== result.transformation &&
      recordsIn(phase.totals) > 0
    )
      blocks.push(renderCounts(phase, style));
  }
  const outcomes = phases.map((phase) =>
    paint(
      style,
      phase.totals.failed > 0 ? 'red' : 'green',
      wrap(style, outcomeOf(phase), '', '  '),
    ),
  );
  const { refusal } = result;
  if (refusal)
    outcomes.push(
      paint(style, 'red', wrap(style, printable(`${refusal.message} ${refusal.hint}`))),
    );
  return `${[...blocks, outcomes].map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

function renderCause({ count, occurrences }: Cause, style: Style): string[] {
  const { first } = occurrences[0];
  const status = first.status ? ` ${first.status}` : '';
  const title = wrap(
    style,
    printable(
      `${first.severity} ${first.rule}${status}: ${scopeOf(first)} (${formatCount(count)})`,
    ),
    '',
    '    ',
  );
  const shown = occurrences.toSorted((a, b) => b.count - a.count).slice(0, MOST_MESSAGES);
  const hints = new Set(shown.map((each) => each.first.hint));
  const hintLines = (hint: string | undefined) =>
    hint ? [paint(style, 'dim', wrap(style, printable(`hint: ${hint}`), '    ', '      '))] : [];

  const lines = [paint(style, first.severity === 'error' ? 'red' : 'yellow', title)];
  for (const each of shown) {
    lines.push(wrap(style, printable(describeOccurrences(each)), '  ', '      '));
    if (hints.size > 1) lines.push(...hintLines(each.first.hint));
  }
  const rest = count - shown.reduce((sum, each) => sum + each.count, 0);
  if (rest > 0) lines.push(`  … and ${formatCount(rest)} more`);
  if (first.correlationId)
    lines.push(paint(style, 'dim', printable(`    correlation id: ${first.correlationId}`)));
  return hints.size > 1 ? lines : [...lines, ...hintLines(first.hint)];
}

function renderCounts(result: RunResult, style: Style): string[] {
  const columns = countsShown(result);
  const row = (name: string, parts: Counts[]) => [
    printable(name),
    ...[recordsIn, ...columns.map((column) => (counts: Counts) => counts[column])].map((pick) =>
      formatCount(parts.reduce((sum, counts) => sum + pick(counts), 0)),
    ),
  ];
  const endpoints = result.endpoints.filter((counts) => recordsIn(counts) > 0);
  const cleanDescriptors = endpoints.filter(
    ({ endpoint, failed }) => endpoint.endsWith('Descriptors') && failed === 0,
  );
  const collapsed = cleanDescriptors.length > MOST_DESCRIPTOR_ROWS ? cleanDescriptors : [];
  const rows = endpoints
    .filter((counts) => !collapsed.includes(counts))
    .map((counts) => row(counts.endpoint, [counts]));
  if (collapsed.length > 0) rows.unshift(row(`*Descriptors (${collapsed.length})`, collapsed));
  return table(
    style,
    ['Endpoint', 'Records', ...columns.map((column) => capitalize(labelOf(result, column)))],
    rows,
  );
}
