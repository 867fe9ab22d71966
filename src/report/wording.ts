import { describeLocation, type Finding, generalPath } from '../findings/finding.js';
import {
  type Cause,
  type Counts,
  failuresIn,
  type Occurrences,
  type Operation,
  type RootCause,
  type RunResult,
  recordsIn,
} from '../findings/result.js';
import { byCost } from '../findings/root-causes.js';
import { formatCount, plural } from '../text/words.js';

import type { RunSummary } from './report.js';

const SUCCESS: Record<Operation, [done: string, planned: string]> = {
  validate: ['valid', 'valid'],
  send: ['delivered', 'to send'],
  sync: ['delivered', 'to send'],
  diff: ['matching', 'matching'],
  transform: ['written', 'written'],
  fetch: ['fetched', 'fetched'],
  count: ['counted', 'counted'],
  delete: ['deleted', 'to delete'],
  truncate: ['deleted', 'to delete'],
};

export type CountName = keyof Counts;

export function labelOf(result: RunResult, count: CountName): string {
  if (count === 'succeeded') return SUCCESS[result.operation][Number(result.dryRun)] ?? count;
  return count === 'unfinished' ? 'not reached' : count;
}

/** The counts to show as columns: always succeeded and failed, and any other that is not zero. */
export function countsShown({ totals }: RunResult): CountName[] {
  const names: CountName[] = ['succeeded', 'skipped', 'failed', 'unchecked', 'unfinished'];
  return names.filter((name) => name === 'succeeded' || name === 'failed' || totals[name] > 0);
}

/** The steps of a run, in the order that they happened. */
export function phasesOf(result: RunResult): RunResult[] {
  return [result.transformation, result.validation, result, result.deletion].flatMap(
    (phase) => phase ?? [],
  );
}

export function causesOf(result: RunResult): Cause[] {
  const causes = phasesOf(result).flatMap((phase) => phase.causes);
  const rank = (cause: Cause) => Number(cause.occurrences[0].first.severity === 'error');
  return causes.sort((a, b) => rank(b) - rank(a) || b.count - a.count);
}

/** What to fix, over all steps of a run, the costliest first. */
export function rootCausesOf(result: RunResult): RootCause[] {
  return [result.transformation, result, result.deletion]
    .flatMap((phase) => phase?.rootCauses ?? [])
    .sort(byCost);
}

export function warningsOf(result: RunResult): Cause[] {
  return causesOf(result).filter(({ occurrences }) => occurrences[0].first.severity === 'warning');
}

const MOST_PLACES = 3;

/** Where a root cause's own records are: one endpoint and its paths, or the first few endpoints. */
export function reachOf({ endpoints }: RootCause): string {
  const direct = endpoints.filter(({ records }) => records > 0);
  const [only] = direct.length === 1 ? direct : [];
  const places = only ? only.paths : direct.map(({ endpoint }) => endpoint);
  const more = places.length > MOST_PLACES ? ` and ${places.length - MOST_PLACES} more` : '';
  return `${only?.endpoint ?? ''} ${places.slice(0, MOST_PLACES).join(', ')}${more}`.trim();
}

/** Such as `error api-invalid 400`. */
export function kindOf(
  { rule, status }: Pick<Finding, 'rule' | 'status'>,
  severity: Finding['severity'],
): string {
  return `${severity} ${rule}${status ? ` ${status}` : ''}`;
}

/** Such as `send: 120 records, 118 delivered, 2 failed.` */
export function outcomeOf(result: RunResult): string {
  const { totals, operation, dryRun, causes } = result;
  const parts = countsShown(result).map(
    (name) => `${formatCount(totals[name])} ${labelOf(result, name)}`,
  );
  const warnings = causes
    .filter(({ occurrences }) => occurrences[0].first.severity === 'warning')
    .reduce((sum, { count }) => sum + count, 0);
  const name = dryRun ? `${operation} (dry run, nothing changed)` : operation;
  return `${name}: ${plural(recordsIn(totals), 'record')}, ${parts.join(', ')}${warnings > 0 ? `; ${plural(warnings, 'warning')}` : ''}.`;
}

/** Where a cause's findings are, such as `students $.addresses[*].city`. */
export function scopeOf({ endpoint, path }: Finding): string {
  return `${endpoint} ${generalPath(path)}`.trim();
}

/** A finding's message with its status and path, able to stand alone. */
export function fullMessage({ status, message, path }: Finding): string {
  if (path) return `${message} (at ${path})`;
  return status ? `${status}: ${message}` : message;
}

const MOST_LINES = 3;

/** Such as `students.jsonl:3: message (2 times, also at line 9)`. */
export function describeOccurrences({ first, count, lines, sources }: Occurrences): string {
  const { file, message, path } = first;
  const place =
    file === undefined
      ? ''
      : `${describeLocation({ file, line: lines[0], source: sources?.[0] })}: `;
  if (count === 1) return place + message + (path?.includes('[') ? ` (at ${path})` : '');
  const next = (sources ?? lines).slice(1, MOST_LINES);
  const others =
    next.length > 0
      ? `, also ${sources ? 'from' : 'at line'} ${next.join(', ')}${lines.length > MOST_LINES ? ', …' : ''}`
      : '';
  return `${place}${message} (${formatCount(count)} times${others})`;
}

/** A run's outcome in a few words, for the heading of a report. */
export function headlineOf({ result, error }: RunSummary): { text: string; isGood: boolean } {
  if (error || !result) return { text: 'stopped by an error', isGood: false };
  const { unchecked } = result.totals;
  const failures = failuresIn(result);
  if (failures > 0) return { text: `${plural(failures, 'record')} failed`, isGood: false };
  if (result.refusal) return { text: 'refused', isGood: false };
  if (unchecked > 0)
    return { text: `no errors, ${formatCount(unchecked)} not fully checked`, isGood: true };
  const warnings = warningsOf(result).reduce((sum, { count }) => sum + count, 0);
  return {
    text: warnings > 0 ? `no errors, ${plural(warnings, 'warning')}` : 'all went well',
    isGood: true,
  };
}
