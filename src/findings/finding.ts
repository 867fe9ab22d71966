import type { Rule, Severity } from './rules.js';

/** What is wrong, apart from where. Local checks and the server's refusals both give these. */
export interface Problem {
  rule: Rule;
  severity: Severity;
  /** The kind of fault, with no data in it. Findings are grouped by it. */
  summary: string;
  /** This occurrence in full. It may hold data values. */
  message: string;
  /** A JSON path, such as `$.addresses[0].city`. */
  path?: string | undefined;
  /** The offending value, shortened. */
  value?: string | undefined;
  hint?: string | undefined;
  /** The HTTP status, where the API answered. */
  status?: number | undefined;
}

export interface Location {
  file: string;
  /** The line on which the record starts. */
  line: number;
}

/** A problem and its place. One about a record that is only in the API has no file or line. */
export interface Finding extends Problem, Partial<Location> {
  endpoint: string;
}

export function describeLocation({ file, line }: Partial<Location>): string {
  return file === undefined ? '' : `${file}:${line}`;
}
