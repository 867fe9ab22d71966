import { type Cause, type RunResult, recordsIn } from '../findings/result.js';
import { capitalize, formatCount, plural } from '../text/words.js';
import type { Report } from './report.js';
import { printable } from './text.js';
import {
  causesOf,
  countsShown,
  describeOccurrences,
  headlineOf,
  labelOf,
  outcomeOf,
  phasesOf,
  scopeOf,
} from './wording.js';

// The report is capped because a GitHub job summary may have a megabyte at most.
const MOST_CAUSES = 100;
const MOST_MESSAGES = 5;

export function markdownReport(): Report {
  return {
    end(summary) {
      const { result, error } = summary;
      const phases = result ? phasesOf(result) : [];
      const causes = result ? causesOf(result) : [];
      const blocks = [
        `## lightbeam ${summary.command}: ${headlineOf(summary).text}`,
        ...[error, result?.refusal?.message].flatMap((text) => (text ? code(text) : [])),
        ...phases.map(outcomeOf),
        ...causes.slice(0, MOST_CAUSES).map(renderCause),
        causes.length > MOST_CAUSES &&
          `… and ${plural(causes.length - MOST_CAUSES, 'more cause')}.`,
        ...phases.map(renderCounts),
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

function renderCause({ count, occurrences }: Cause): string {
  const { first } = occurrences[0];
  return [
    `### ${capitalize(first.severity)} ${first.rule} in ${code(scopeOf(first))} (${formatCount(count)})\n`,
    ...occurrences.slice(0, MOST_MESSAGES).map((each) => `- ${code(describeOccurrences(each))}`),
    ...(occurrences.length > MOST_MESSAGES ? ['- … and more'] : []),
    ...(first.hint ? [`\nHint: ${code(first.hint)}`] : []),
  ].join('\n');
}

function renderCounts(result: RunResult): string {
  const columns = countsShown(result);
  const rows = result.endpoints
    .filter((counts) => recordsIn(counts) > 0)
    .map((counts) => [counts.endpoint, ...columns.map((column) => formatCount(counts[column]))]);
  const heads = [
    `Endpoint (${result.operation})`,
    ...columns.map((column) => capitalize(labelOf(result, column))),
  ];
  const rule = ['---', ...columns.map(() => '---:')];
  return rows.length > 0
    ? [heads, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
    : '';
}
