import { type Config, ifSet } from '../config/settings.js';
import {
  type Cause,
  type Counts,
  type EndpointResult,
  type RowChange,
  type RunResult,
  recordsIn,
} from '../findings/result.js';
import { methodOf, type Severity } from '../findings/rules.js';
import { causesOf, fullMessage, rootCausesOf } from './wording.js';

export interface RunFacts {
  command: string;
  startedAt: Date;
  exitCode: number;
  /** What stopped the run, if anything. */
  error: string | undefined;
}

/** Python lightbeam's results file, with a few more fields. docs/results.md describes it. */
export function renderResultsFile(
  result: RunResult | undefined,
  facts: RunFacts & { config: Config | undefined },
): string {
  const { config, startedAt } = facts;
  const completedAt = new Date();
  const resources = result ? resourcesOf(result) : {};
  const document = {
    started_at: localTime(startedAt),
    working_dir: process.cwd(),
    config_file: config?.file ?? null,
    data_dir: (config && ifSet(config, 'data_dir')) ?? null,
    api_url: (config && ifSet(config.edfi_api, 'base_url')) ?? null,
    namespace: (config && ifSet(config, 'namespace')) ?? null,
    namespace_overrides: (config && ifSet(config, 'namespace_overrides')) ?? {},
    causes: result && causeEntriesOf(result),
    resources,
    command: result?.operation ?? facts.command,
    completed_at: localTime(completedAt),
    runtime_sec: (completedAt.getTime() - startedAt.getTime()) / 1000,
    ...totalsOf(result && withTransformFailures(result.totals, result.transformation?.totals)),
    total_records_deleted: result?.deletion?.totals.succeeded,
    results_version: 1,
    exit_code: facts.exitCode,
    error: facts.error,
    dry_run: result?.dryRun || undefined,
    refusal: result?.refusal?.message,
    backup_dir: result?.backup,
    warnings: result && warningsOutside(resources, result),
    sources: result?.transformation?.sources,
    flow: flowOf(result?.transformation ?? result),
    transformation: result?.transformation && totalsOf(result.transformation.totals),
    validation: result?.validation && totalsOf(result.validation.totals),
    deletion: result?.deletion && totalsOf(result.deletion.totals),
  };
  return resultsText(document);
}

/** Airflow pipelines paste the file into SQL between `$$` marks, which a value must not close. */
export function resultsText(document: object): string {
  return `${indented(document, '').replace(/\$(?=\$)/g, '\\u0024')}\n`;
}

export function resourcesOf(result: RunResult) {
  const { deletion, transformation } = result;
  const causes = causesOf(result);
  const transformed = (name: string) =>
    transformation?.endpoints.find(({ endpoint }) => endpoint === name);
  const loaded = result.endpoints.map((counts) =>
    withTransformFailures(counts, transformed(counts.endpoint)),
  );
  const failedOnlyInTransform = ({ endpoint, failed }: EndpointResult) =>
    failed > 0 && !loaded.some((counts) => counts.endpoint === endpoint);
  const notLoaded = transformation?.endpoints
    .filter(failedOnlyInTransform)
    .map((counts) => ({ ...counts, succeeded: 0 }));
  const endpoints = [...loaded, ...(notLoaded ?? [])];
  const deletedFrom = (name: string) =>
    deletion?.endpoints.find(({ endpoint }) => endpoint === name)?.succeeded;
  return Object.fromEntries(
    endpoints.map((counts) => [
      counts.endpoint,
      { ...resourceOf(counts, causes), records_deleted: deletedFrom(counts.endpoint) },
    ]),
  );
}

/**
 * The causes that belong to none of `resources`, such as those about a file that matches no
 * endpoint.
 */
export function warningsOutside(resources: object, result: RunResult) {
  const isOutside = ({ occurrences }: Cause) =>
    !Object.hasOwn(resources, occurrences[0].first.endpoint);
  return unlessEmpty(entriesOf(causesOf(result).filter(isOutside), 'warning'));
}

/**
 * Adds the rows that failed in a mapping. They never reached a data file, but count as failed
 * records.
 */
function withTransformFailures<T extends Counts>(counts: T, transformed: Counts | undefined): T {
  return { ...counts, failed: counts.failed + (transformed?.failed ?? 0) };
}

function resourceOf(counts: EndpointResult, causes: Cause[]) {
  const own = causes.filter(({ occurrences }) => occurrences[0].first.endpoint === counts.endpoint);
  const successes = Object.entries(counts.statuses).map(([status, count]) => ({
    status_code: Number(status),
    count,
  }));
  return {
    records_processed: processed(counts),
    records_skipped: counts.skipped,
    records_failed: counts.failed,
    records_unchecked: counts.unchecked || undefined,
    records_unfinished: counts.unfinished || undefined,
    successes: unlessEmpty(successes),
    failures: unlessEmpty(entriesOf(own, 'error')),
    warnings: unlessEmpty(entriesOf(own, 'warning')),
  };
}

function entriesOf(causes: Cause[], severity: Severity) {
  return causes
    .flatMap((cause) => cause.occurrences)
    .filter(({ first }) => first.severity === severity)
    .map(({ first, lines, sources, count, correlationIds }) => ({
      method: methodOf(first.rule),
      status_code: first.status,
      message: fullMessage(first),
      file: first.file ?? null,
      line_numbers: lines,
      source_rows: sources,
      count,
      rule: first.rule,
      path: first.path,
      hint: first.hint,
      correlation_ids: correlationIds,
    }));
}

export function causeEntriesOf(result: RunResult) {
  return unlessEmpty(
    rootCausesOf(result).map(
      ({ message, rule, status, values, records, dependents, endpoints, examples }) => ({
        message,
        rule,
        status_code: status,
        values: unlessEmpty(values),
        records,
        dependent_records: dependents,
        endpoints: endpoints.map((each) => ({
          endpoint: each.endpoint,
          paths: unlessEmpty(each.paths),
          records: each.records,
          dependent_records: each.dependents,
        })),
        examples: examples.map(({ first, lines }) => ({
          message: fullMessage(first),
          file: first.file ?? null,
          line_number: lines[0],
        })),
        hint: examples[0]?.first.hint,
      }),
    ),
  );
}

export function flowOf(result: RunResult | undefined) {
  const listed = (changes: RowChange[]) =>
    unlessEmpty(
      changes.map(({ reason, rows, isLoss }) => ({ reason, rows, is_loss: isLoss || undefined })),
    );
  return result?.flow?.map(({ node, step, place, inputs, rowsIn, rowsOut, changes, notes }) => ({
    node,
    step,
    place,
    inputs: unlessEmpty(inputs),
    rows_in: rowsIn,
    rows_out: rowsOut,
    changes: listed(changes),
    notes: listed(notes),
  }));
}

export function totalsOf(totals: Counts | undefined) {
  return {
    total_records_processed: totals ? processed(totals) : 0,
    total_records_skipped: totals?.skipped ?? 0,
    total_records_failed: totals?.failed ?? 0,
    total_records_unchecked: totals?.unchecked ?? 0,
    total_records_unfinished: totals?.unfinished ?? 0,
  };
}

/**
 * Readers of the file compute successes as processed - skipped - failed, so unfinished records must
 * not count as processed.
 */
const processed = (counts: Counts) => recordsIn(counts) - counts.unfinished;

const unlessEmpty = <T>(list: T[]) => (list.length > 0 ? list : undefined);

/** Python's `datetime.now().isoformat()`: local time, no zone, microseconds. */
function localTime(date: Date): string {
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000)
    .toISOString()
    .replace('Z', '000');
}

/** Indented JSON, except that a list of line numbers stays on one line. */
function indented(value: unknown, margin: string): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  if (isList && typeof value[0] !== 'object') return JSON.stringify(value);
  const inner = `${margin}    `;
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(
      ([name, member]) =>
        inner + (isList ? '' : `${JSON.stringify(name)}: `) + indented(member, inner),
    );
  const body = members.length > 0 ? `\n${members.join(',\n')}\n${margin}` : '';
  return isList ? `[${body}]` : `{${body}}`;
}
