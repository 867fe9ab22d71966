import type { Model, Shape } from '../model/types.js';
import { type Finding, generalPath, type Location, type Problem } from './finding.js';
import { fullWords, redactedWords } from './redact.js';
import type { Cause, Counts, EndpointResult, Occurrences, Operation, RunResult } from './result.js';
import { RootCauses } from './root-causes.js';

/**
 * The most distinct messages kept for a cause, which bounds memory when every record fails with a
 * different one.
 */
const MOST_MESSAGES = 1000;
const MOST_CORRELATION_IDS = 1000;

const noCounts = (): Counts => ({
  succeeded: 0,
  skipped: 0,
  failed: 0,
  unchecked: 0,
  unfinished: 0,
});

interface Group {
  count: number;
  byMessage: Map<string, Occurrences>;
}

export interface TallyOptions {
  onFinding?: ((finding: Finding) => void) | undefined;
  dryRun?: boolean | undefined;
  redact?: boolean | undefined;
  /** Those of an earlier step, which records of this one may fail for. */
  rootCauses?: RootCauses | undefined;
  sourceOf?: ((location: Location) => string | undefined) | undefined;
}

/** Collects one operation's counts and findings. */
export class Tally {
  readonly rootCauses: RootCauses;
  private readonly endpoints = new Map<string, EndpointResult>();
  private readonly groups = new Map<string, Group>();
  private shapes: Map<string, Shape> | undefined;

  constructor(
    private readonly operation: Operation,
    private readonly options: TallyOptions,
    /**
     * The model tells property names in a path from data. Without it, `redact` leaves out every
     * name.
     */
    private readonly model?: Model,
  ) {
    this.rootCauses = options.rootCauses ?? new RootCauses(!!options.redact);
  }

  /** The endpoint's counts, to add to. Endpoints are reported in the order first asked for. */
  of(endpoint: string): EndpointResult {
    let counts = this.endpoints.get(endpoint);
    if (!counts) {
      counts = { endpoint, ...noCounts(), statuses: {} };
      this.endpoints.set(endpoint, counts);
    }
    return counts;
  }

  failuresOf(endpoints: string[]): number {
    return endpoints.reduce((sum, name) => sum + (this.endpoints.get(name)?.failed ?? 0), 0);
  }

  /** Moves a record that was counted as unfinished to how it ended. */
  settle(endpoint: string, outcome: 'succeeded' | 'skipped' | 'failed', status?: number): void {
    const counts = this.of(endpoint);
    counts.unfinished--;
    counts[outcome]++;
    if (status) counts.statuses[status] = (counts.statuses[status] ?? 0) + 1;
  }

  /** Moves a record that was counted as succeeded or skipped to failed. */
  markFailed(endpoint: string, outcome: 'succeeded' | 'skipped', status?: number): void {
    const counts = this.of(endpoint);
    counts[outcome]--;
    counts.failed++;
    if (status && counts.statuses[status] && --counts.statuses[status] === 0) {
      delete counts.statuses[status];
    }
  }

  /** All findings of one record must be given the same `location` object, one after another. */
  report(
    endpoint: string,
    location: Pick<Finding, 'file' | 'line' | 'source'>,
    problem: Problem,
  ): void {
    const { rule, severity, status } = problem;
    const { file, line } = location;
    const source =
      location.source ?? (file && line ? this.options.sourceOf?.({ file, line }) : undefined);
    const words = this.options.redact
      ? redactedWords(problem, this.shapeOf(endpoint))
      : fullWords(problem);
    const finding = { rule, severity, endpoint, file, line, source, ...words, status };
    if (severity === 'error')
      Object.defineProperty(finding, BLAME, {
        value: this.rootCauses.add(location, finding, problem).map(({ token }) => token),
      });
    this.add(finding);
  }

  private shapeOf(endpoint: string): Shape | undefined {
    const resources = this.model?.resources.values() ?? [];
    this.shapes ??= new Map([...resources].map(({ name, shape }) => [name, shape]));
    return this.shapes.get(endpoint);
  }

  private add(finding: Finding): void {
    this.options.onFinding?.(finding);
    const group = this.groupOf(finding);
    const occurrences = occurrencesOf(group, finding);
    group.count++;
    occurrences.count++;
    if (finding.correlationId) keepCorrelationId(occurrences, finding.correlationId);
    if (finding.line !== undefined && finding.line !== occurrences.lines.at(-1)) {
      occurrences.lines.push(finding.line);
      occurrences.sources?.push(finding.source);
    }
  }

  result(): RunResult {
    const endpoints = [...this.endpoints.values()];
    const totals = noCounts();
    for (const name of Object.keys(totals) as (keyof Counts)[]) {
      for (const counts of endpoints) totals[name] += counts[name];
    }
    const causes = [...this.groups.values()].flatMap(toCause).sort(bySeverityThenCount);
    return {
      operation: this.operation,
      dryRun: !!this.options.dryRun,
      totals,
      endpoints,
      causes,
      rootCauses: this.rootCauses.result(),
    };
  }

  private groupOf(finding: Finding): Group {
    const key = causeKey(finding);
    let group = this.groups.get(key);
    if (!group) {
      group = { count: 0, byMessage: new Map() };
      this.groups.set(key, group);
    }
    return group;
  }
}

/** Not enumerable, so that a finding stays plain data for those who print or compare it. */
const BLAME = Symbol('blame');

/** The tokens of the root causes that an error is put down to. */
export function blameOf(finding: Finding & { [BLAME]?: symbol[] }): symbol[] {
  return finding[BLAME] ?? [];
}

/** The same for all findings of one cause. */
export function causeKey({ endpoint, rule, severity, status, path, summary }: Finding): string {
  return `${endpoint} ${rule} ${severity} ${status} ${generalPath(path)} ${summary}`;
}

function occurrencesOf({ byMessage }: Group, finding: Finding): Occurrences {
  const known = byMessage.get(`${finding.file} ${finding.message}`);
  if (known) return known;
  const message = byMessage.size < MOST_MESSAGES ? finding.message : finding.summary;
  const key = `${finding.file} ${message}`;
  let occurrences = byMessage.get(key);
  if (!occurrences) {
    const value = message === finding.message ? finding.value : undefined;
    occurrences = {
      first: { ...finding, message, value },
      count: 0,
      lines: [],
      ...(finding.source && { sources: [] }),
    };
    byMessage.set(key, occurrences);
  }
  return occurrences;
}

function keepCorrelationId(occurrences: Occurrences, id: string): void {
  occurrences.correlationIds ??= [];
  if (occurrences.correlationIds.length < MOST_CORRELATION_IDS) occurrences.correlationIds.push(id);
}

function toCause({ count, byMessage }: Group): Cause[] {
  for (const occurrences of byMessage.values()) sortLines(occurrences);
  const [first, ...rest] = byMessage.values();
  return first ? [{ count, occurrences: [first, ...rest] }] : [];
}

function sortLines(occurrences: Occurrences): void {
  const { lines, sources } = occurrences;
  const byLine = sources && new Map(lines.map((line, at) => [line, sources[at]]));
  lines.sort((a, b) => a - b);
  if (byLine) occurrences.sources = lines.map((line) => byLine.get(line));
}

function bySeverityThenCount(a: Cause, b: Cause): number {
  const isError = (cause: Cause) => Number(cause.occurrences[0].first.severity === 'error');
  return isError(b) - isError(a) || b.count - a.count;
}
