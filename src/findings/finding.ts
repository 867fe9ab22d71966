import type { Wording } from '../text/message.js';
import type { Rule, Severity } from './rules.js';

/**
 * What is wrong, without its location. Local checks and the API's refusals both produce problems.
 */
export interface Problem {
  rule: Rule;
  severity: Severity;
  /** The kind of fault, with no data in it. Findings are grouped by it. */
  summary: Wording;
  /** This occurrence in full. It may hold data values, so `redact` shows the summary instead. */
  message: Wording;
  /** A JSON path, such as `$.addresses[0].city`. */
  path?: string | undefined;
  /** The offending value, shortened. */
  value?: string | undefined;
  hint?: Wording | undefined;
  /** The HTTP status, where the API answered. */
  status?: number | undefined;
  /** What the API's host needs to find the request in its log. */
  correlationId?: string | undefined;
  /** It is an error, but the API would store the record all the same. */
  isTolerated?: boolean | undefined;
}

export interface Location {
  file: string;
  /** The line on which the record starts. */
  line: number;
}

/** A problem and its place. One about a whole file has no line, and one about the API alone no file. */
export interface Finding extends Omit<Problem, 'isTolerated'>, Partial<Location> {
  endpoint: string;
  summary: string;
  message: string;
  hint?: string | undefined;
  /** The source rows that a project made the record from, such as `roster.csv:3`. */
  source?: string | undefined;
}

export function describeLocation({
  file,
  line,
  source,
}: Pick<Finding, 'file' | 'line' | 'source'>): string {
  if (file === undefined) return source ?? '';
  const place = line === undefined ? file : `${file}:${line}`;
  // A finding from a mapping is located at its source row, which need not be named twice.
  return source?.split(', ')[0] === place ? source : source ? `${place} (from ${source})` : place;
}
