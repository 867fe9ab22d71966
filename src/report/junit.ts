import type { Cause, RunResult } from '../findings/result.js';
import { formatCount } from '../text/words.js';
import { escapeMarkup, type Report, type RunSummary } from './report.js';
import { describeOccurrences, labelOf, phasesOf, rootCausesOf, scopeOf } from './wording.js';

const MOST_MESSAGES = 50;

interface Case {
  name: string;
  kind?: 'failure' | 'error' | 'system-out';
  message?: string;
  lines?: string[];
}

/** A suite for each endpoint, with a case for each cause and one for the records that went well. */
export function junitReport(): Report {
  return {
    end(summary) {
      const suites = [
        ...runSuite(summary),
        ...(summary.result ? phasesOf(summary.result).flatMap(endpointSuites) : []),
      ];
      return [
        '<?xml version="1.0" encoding="UTF-8"?>',
        `<testsuites name="lightbeam ${escapeMarkup(summary.command)}" ${countsOf(suites.flatMap(([, cases]) => cases))}>`,
        ...whatToFix(summary),
        ...suites.map(([name, cases]) => renderSuite(name, cases)),
        '</testsuites>\n',
      ].join('\n');
    },
  };
}

function runSuite({ command, result, error }: RunSummary): [string, Case[]][] {
  const message = error ?? result?.refusal?.message;
  return message
    ? [[command, [{ name: 'the run', kind: error ? 'error' : 'failure', message }]]]
    : [];
}

/** A suite without cases, since each failure is counted under its endpoint. */
function whatToFix({ result }: RunSummary): string[] {
  const lines = result ? rootCausesOf(result).map(({ message }) => escapeMarkup(message)) : [];
  const suite = `  <testsuite name="what to fix" ${countsOf([])}><system-out>${lines.join('\n')}</system-out></testsuite>`;
  return lines.length > 0 ? [suite] : [];
}

function endpointSuites(result: RunResult): [string, Case[]][] {
  return result.endpoints.map(({ endpoint, succeeded, failed }) => {
    const cases = result.causes
      .filter(({ occurrences }) => occurrences[0].first.endpoint === endpoint)
      .map(caseOf);
    const label = labelOf(result, 'succeeded');
    const passing: Case = {
      name: `${label} records`,
      kind: 'system-out',
      lines: [`${formatCount(succeeded)} ${label}`],
    };
    return [
      `${result.operation}.${endpoint}`,
      succeeded > 0 || failed === 0 ? [passing, ...cases] : cases,
    ];
  });
}

function caseOf({ count, occurrences }: Cause): Case {
  const { first } = occurrences[0];
  const lines = occurrences.slice(0, MOST_MESSAGES).map(describeOccurrences);
  if (occurrences.length > MOST_MESSAGES) lines.push('… and more');
  if (first.hint) lines.push(`hint: ${first.hint}`);
  const kind = first.severity === 'error' ? 'failure' : 'system-out';
  return {
    name: `${first.rule}: ${scopeOf(first)}: ${first.summary}`,
    kind,
    message: `${first.summary} (${formatCount(count)})`,
    lines,
  };
}

function countsOf(cases: Case[]): string {
  const count = (kind: Case['kind']) => cases.filter((each) => each.kind === kind).length;
  return `tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}"`;
}

function renderSuite(suite: string, cases: Case[]): string {
  const rendered = cases.map(({ name, kind, message = '', lines = [] }) => {
    const attribute = kind === 'system-out' ? '' : ` message="${escapeMarkup(message)}"`;
    const body = `<${kind}${attribute}>${lines.map(escapeMarkup).join('\n')}</${kind}>`;
    return `    <testcase classname="${escapeMarkup(suite)}" name="${escapeMarkup(name)}">${body}</testcase>`;
  });
  return [
    `  <testsuite name="${escapeMarkup(suite)}" ${countsOf(cases)}>`,
    ...rendered,
    '  </testsuite>',
  ].join('\n');
}
