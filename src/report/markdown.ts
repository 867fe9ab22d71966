import type { Cause, Occurrences, RootCause, RunResult } from '../findings/result.js';
import { capitalize, formatCount, plural } from '../text/words.js';
import { endpointRowsOf, summedUp } from './endpoint-rows.js';
import type { Report } from './report.js';
import { printable } from './text.js';
import {
  countsShown,
  describeOccurrences,
  headlineOf,
  labelOf,
  outcomeOf,
  phasesOf,
  reachOf,
  rootCausesOf,
  scopeOf,
  warningsOf,
} from './wording.js';

// The report is capped because a GitHub job summary may have a megabyte at most.
const MOST_CAUSES = 100;
const MOST_MESSAGES = 5;

export function markdownReport(showsAll: boolean): Report {
  return {
    end(summary) {
      const { result, error } = summary;
      const phases = result ? phasesOf(result) : [];
      const causes = result ? [...rootCausesOf(result), ...warningsOf(result)] : [];
      const blocks = [
        `## lightbeam ${summary.command}: ${headlineOf(summary).text}`,
        ...[error, result?.refusal?.message].flatMap((text) => (text ? code(text) : [])),
        ...causes
          .slice(0, MOST_CAUSES)
          .map((cause) => ('occurrences' in cause ? renderWarning(cause) : renderRootCause(cause))),
        causes.length > MOST_CAUSES &&
          `… and ${plural(causes.length - MOST_CAUSES, 'more cause')}.`,
        ...phases.map((phase) => renderCounts(phase, showsAll)),
        ...phases.map(outcomeOf),
      ];
      return `${blocks.filter(Boolean).join('\n\n')}\n`;
    },
  };
}

/** Wraps text in a code span, so that none of it is rendered as markup, a link or a mention. */
function code(text: string): string {
  const fence = '`'.repeat(1 + Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length)));
  return `${fence} ${printable(text)} ${fence}`;
}

function renderRootCause(cause: RootCause): string {
  const { rule, records, message, examples } = cause;
  const title = `### Error ${rule} in ${code(reachOf(cause))} (${formatCount(records)})`;
  return [title, `**${code(message)}**`, renderExamples(examples, records)].join('\n\n');
}

function renderWarning({ count, occurrences }: Cause): string {
  const { first } = occurrences[0];
  const title = `### Warning ${first.rule} in ${code(scopeOf(first))} (${formatCount(count)})`;
  return `${title}\n\n${renderExamples(occurrences, count)}`;
}

function renderExamples(examples: Occurrences[], count: number): string {
  const shown = examples.slice(0, MOST_MESSAGES);
  const hint = shown[0]?.first.hint;
  return [
    ...shown.map((each) => `- ${code(describeOccurrences(each))}`),
    ...(shown.reduce((sum, each) => sum + each.count, 0) < count ? ['- … and more'] : []),
    ...(hint ? [`\nHint: ${code(hint)}`] : []),
  ].join('\n');
}

function renderCounts(result: RunResult, showsAll: boolean): string {
  const columns = countsShown(result);
  const rows = summedUp(endpointRowsOf(result), showsAll).map(([name = '', , ...counts]) => [
    name,
    ...counts,
  ]);
  const heads = [
    `Endpoint (${result.operation})`,
    ...columns.map((column) => capitalize(labelOf(result, column))),
  ];
  const rule = ['---', ...columns.map(() => '---:')];
  return rows.length > 0
    ? [heads, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
    : '';
}
