import type { Problem } from '../findings/finding.js';
import type { Severity, ValidationRule } from '../findings/rules.js';
import { type Json, show } from '../json/value.js';
import type { Wording } from '../text/message.js';

/** A kind of fault, before it has a place or a value. */
export interface Fault {
  rule: ValidationRule;
  severity: Severity;
  summary: Wording;
  hint: Wording | undefined;
}

export function fault(
  rule: ValidationRule,
  severity: Severity,
  summary: Wording,
  hint?: Wording,
): Fault {
  return { rule, severity, summary, hint };
}

export function errorIf(isRefused: boolean): Severity {
  return isRefused ? 'error' : 'warning';
}

export function problemAt(
  path: string,
  { rule, severity, summary, hint }: Fault,
  found?: Json,
): Problem {
  const value = found === undefined ? undefined : show(found);
  const message = value === undefined ? summary : `${summary}: ${value}`;
  return { rule, severity, summary, message, path, value, hint };
}

/** Whether an error stands at this path or below it. Later checks do not repeat those. */
export function hasErrorAt(problems: Problem[], path: string): boolean {
  return problems.some((problem) => problem.severity === 'error' && isWithin(problem.path, path));
}

export function isWithin(path: string | undefined, outer: string | undefined): boolean {
  if (path === undefined || outer === undefined || !path.startsWith(outer)) return false;
  return path.length === outer.length || '.['.includes(path.charAt(outer.length));
}
