import type { JsonObject } from '../json/value.js';
import type { Finding } from './finding.js';
import type { Rule } from './rules.js';

/** Every record that is read is counted in exactly one of these fields. */
export interface Counts {
  /** Valid, delivered, fetched, deleted or matching, as the operation has it. */
  succeeded: number;
  /** Needed nothing done. */
  skipped: number;
  failed: number;
  /** Valid as far as is known, but a check could not be made. */
  unchecked: number;
  /**
   * Not reached, because the run stopped early. A record that an error keeps from being sent counts
   * as `failed`.
   */
  unfinished: number;
}

export interface EndpointResult extends Counts {
  endpoint: string;
  /** How often the API answered each 2xx status. */
  statuses: Record<number, number>;
}

/** Findings with the same message in the same file. */
export interface Occurrences {
  first: Finding;
  count: number;
  lines: number[];
  /** The source rows behind each of the lines, where a project made the file. */
  sources?: (string | undefined)[];
  /** The correlation ids that the API gave with its refusals, up to 1,000. */
  correlationIds?: string[];
}

/** A group of similar findings: one rule and summary, at one path of one endpoint. */
export interface Cause {
  count: number;
  /** Past 1,000 different messages, the rest share an entry whose message is the summary. */
  occurrences: [Occurrences, ...Occurrences[]];
}

/** What a root cause costs in one endpoint. */
export interface CauseReach {
  endpoint: string;
  /** Where its records have the mistake. */
  paths: string[];
  records: number;
  dependents: number;
}

/** One thing to fix, with the records that it costs. A record with two mistakes counts for both. */
export interface RootCause {
  rule: Rule;
  status?: number | undefined;
  /** Such as `School 7 is missing: 12 records in 3 endpoints refer to it.` */
  message: string;
  /** The first few of the wrong values or missing keys. */
  values: string[];
  /** The records that have the mistake. */
  records: number;
  /** The records that fail because those do, through any number of generations. */
  dependents: number;
  endpoints: CauseReach[];
  /** The commonest few findings, each with its first lines. */
  examples: Occurrences[];
}

/** A number of rows, and what happened to them. */
export interface RowChange {
  reason: string;
  /** Below zero where rows were left out. */
  rows: number;
  /** Nothing in the project asks for these rows to be left out. */
  isLoss: boolean;
}

/** One step of a transform: a source, an operation or a destination. */
export interface FlowStep {
  /** Such as `$transformations.scores`. */
  node: string;
  /** `source`, `destination`, or the name of the operation. */
  step: string;
  /** The file and line in the project. */
  place: string;
  /** The nodes whose rows enter here. */
  inputs: string[];
  rowsIn: number;
  rowsOut: number;
  /** These add up to `rowsOut - rowsIn`. */
  changes: RowChange[];
  /** Rows worth knowing about that do not change the count, such as those that a left join keeps unmatched. */
  notes: RowChange[];
}

export type Operation =
  'validate' | 'send' | 'fetch' | 'count' | 'delete' | 'truncate' | 'diff' | 'sync' | 'transform';

export interface RunResult {
  operation: Operation;
  /** Nothing was changed. The counts say what would have happened. */
  dryRun: boolean;
  totals: Counts;
  endpoints: EndpointResult[];
  /** Errors first, then the most frequent. */
  causes: Cause[];
  /** What to fix, the costliest first. Those of a load include its validation's. */
  rootCauses?: RootCause[];
  /** Why a guard kept the run from sending or deleting. */
  refusal?: { message: string; hint: string };
  /** The data folder that holds the deleted records, where a backup was asked for. */
  backup?: string;
  /** The transform that made the data files, where there was one. */
  transformation?: RunResult;
  /** In a transform, the `coverage` and `license` of each source that states one. */
  sources?: JsonObject;
  /** In a transform, the rows of each node, by a name such as `$sources.roster`. */
  rowCounts?: Record<string, number>;
  /** In a transform, every step that ran to its end, each after those that feed it. */
  flow?: FlowStep[];
  /** In a transform: nothing had changed since the last one, so nothing was written. */
  upToDate?: boolean;
  /** The validation that came before, where there was one. */
  validation?: RunResult;
  /** The deleting that came after, in a sync. */
  deletion?: RunResult;
}

export function recordsIn(counts: Counts): number {
  return counts.succeeded + counts.skipped + counts.failed + counts.unchecked + counts.unfinished;
}

/** The records that failed in any step. Those that validation failed are in `totals`. */
export function failuresIn({ totals, transformation, deletion }: RunResult): number {
  return totals.failed + (transformation?.totals.failed ?? 0) + (deletion?.totals.failed ?? 0);
}
