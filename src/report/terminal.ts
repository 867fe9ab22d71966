import {
  type Cause,
  type Occurrences,
  type RootCause,
  type RunResult,
  recordsIn,
} from '../findings/result.js';
import { capitalize, formatCount, plural } from '../text/words.js';
import { endpointRowsOf, summedUp } from './endpoint-rows.js';
import { paint, printable, type Style, table, wrap } from './text.js';
import {
  countsShown,
  describeOccurrences,
  kindOf,
  labelOf,
  outcomeOf,
  phasesOf,
  reachOf,
  rootCausesOf,
  scopeOf,
  warningsOf,
} from './wording.js';

const MOST_CAUSES = 50;
/** More would push the errors off the screen. */
const MOST_WARNINGS_BESIDE_ERRORS = 8;
const MOST_MESSAGES = 3;

/** What to fix, then the warnings, then the counts by endpoint, then the outcome. */
export function renderTerminal(result: RunResult, style: Style, showsAll: boolean): string {
  const [errors, warnings] = [rootCausesOf(result), warningsOf(result)];
  const mostWarnings = errors.length > 0 ? MOST_WARNINGS_BESIDE_ERRORS : MOST_CAUSES;
  const blocks = [
    ...errors
      .slice(0, showsAll ? undefined : MOST_CAUSES)
      .map((cause) => renderRootCause(cause, style)),
    ...warnings
      .slice(0, showsAll ? undefined : mostWarnings)
      .map((cause) => renderWarning(cause, style)),
  ];
  const hidden = errors.length + warnings.length - blocks.length;
  if (hidden > 0)
    blocks.push([wrap(style, `… and ${plural(hidden, 'more cause')}. --all lists them.`)]);
  const phases = phasesOf(result);
  for (const phase of phases) {
    if (
      phase !== result.validation &&
      phase !== result.transformation &&
      recordsIn(phase.totals) > 0
    )
      blocks.push(renderCounts(phase, style, showsAll));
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

/** A cause that stays in one place needs no heading, since its findings say the same. */
function renderRootCause(cause: RootCause, style: Style): string[] {
  const { message, records, endpoints, dependents, examples, rule } = cause;
  const title = `${kindOf(cause, 'error')}: ${reachOf(cause)} (${formatCount(records)})`;
  const needsHeading = endpoints.length > 1 || dependents > 0 || /reference|descriptor/.test(rule);
  return [
    ...(needsHeading ? [paint(style, 'bold', wrap(style, printable(message), '', '  '))] : []),
    paint(style, 'red', wrap(style, printable(title), '', '    ')),
    ...renderExamples(examples, records, style),
  ];
}

function renderWarning({ count, occurrences }: Cause, style: Style): string[] {
  const { first } = occurrences[0];
  const title = `${kindOf(first, 'warning')}: ${scopeOf(first)} (${formatCount(count)})`;
  return [
    paint(style, 'yellow', wrap(style, printable(title), '', '    ')),
    ...renderExamples(
      occurrences.toSorted((a, b) => b.count - a.count),
      count,
      style,
    ),
  ];
}

/** A hint that all the examples share is given once. */
function renderExamples(examples: Occurrences[], count: number, style: Style): string[] {
  const shown = examples.slice(0, MOST_MESSAGES);
  const { hint, correlationId } = shown[0]?.first ?? {};
  const isShared = shown.every(({ first }) => first.hint === hint);
  const aside = (label: string, text: string | undefined) =>
    text
      ? [paint(style, 'dim', wrap(style, printable(`${label}: ${text}`), '    ', '      '))]
      : [];
  const rest = count - shown.reduce((sum, each) => sum + each.count, 0);
  return [
    ...shown.flatMap((each) => [
      wrap(style, printable(describeOccurrences(each)), '  ', '      '),
      ...(isShared ? [] : aside('hint', each.first.hint)),
    ]),
    ...(rest > 0 ? [`  … and ${formatCount(rest)} more`] : []),
    ...aside('correlation id', correlationId),
    ...(isShared ? aside('hint', hint) : []),
  ];
}

function renderCounts(result: RunResult, style: Style, showsAll: boolean): string[] {
  const heads = countsShown(result).map((column) => capitalize(labelOf(result, column)));
  const rows = summedUp(endpointRowsOf(result), showsAll).map((cells) => cells.map(printable));
  return table(style, ['Endpoint', 'Records', ...heads], rows);
}
