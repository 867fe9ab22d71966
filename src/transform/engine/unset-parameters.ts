import { GLOBALS } from '../../jinja/globals.js';
import { operandsOf, type Part, partsOf, textOf } from '../../jinja/walk.js';
import type { Value } from '../../python/values.js';
import { type Message, safe, say } from '../../text/message.js';
import type { Options } from '../project/options.js';
import type { TransformContext } from './table.js';

/** These leave a placeholder as it is, so that the check of the output finds it. */
const HARMLESS_FILTERS = ['tojson', 'string', 'trim', 'safe', 'default', 'd'];
const CASTS = ['int', 'float'];

export function howToSet(placeholder: string): Message {
  return say`Set it with -p '{"${safe(placeholder.replace(/\W/g, ''))}": "..."}', or under config.parameter_defaults.`;
}

/**
 * Reports each unset parameter that a parsed template or query computes with, since the output will
 * not show it. Code that tests the parameter is taken to know that it may be unset. `cellOf` gives
 * a row's cells, which an earlier step may have filled with a placeholder.
 */
export function reportUnsetParameters(
  code: unknown,
  options: Options,
  { project, findings }: TransformContext,
  cellOf?: (name: string) => Value | undefined,
): void {
  if (project.templates.unset.size === 0) return;
  const parts = partsOf(code);
  for (const placeholder of project.templates.unset) {
    const holds = holderTest(placeholder, parts, cellOf);
    if (parts.some((part) => tests(part, holds))) continue;
    if (!parts.some((part) => computesWith(part, holds))) continue;
    findings.ofStep(options, {
      rule: 'unset-parameter',
      summary: say`This computes with the text ${safe(placeholder)}, since that parameter is not set`,
      hint: howToSet(placeholder),
    });
  }
}

/** Whether the placeholder stands anywhere in a piece of code, also by way of a variable. */
type Holds = (code: unknown) => boolean;

function holderTest(
  placeholder: string,
  parts: Part[],
  cellOf: ((name: string) => Value | undefined) | undefined,
): Holds {
  const variables = new Set<string>();
  const isIn = (value: Value | undefined) =>
    typeof value === 'string' && value.includes(placeholder);
  const isHolder = (part: Part) =>
    part.kind === 'name'
      ? variables.has(part.name) || isIn(cellOf?.(part.name))
      : isIn(textOf(part));
  for (const part of parts)
    if (part.kind === 'set' && part.target.kind === 'name' && isHolder(part.value))
      variables.add(part.target.name);
  return (code) => partsOf(code).some(isHolder);
}

/** Whether this asks about the parameter alone, as `'${X}' == ''` and `'${X}'.startswith('$')` do. */
function tests(part: Part, holds: Holds): boolean {
  const subject = part.kind === 'comparison' ? operandsOf(part) : 'test' in part && part.test;
  if (!subject || !holds(subject)) return false;
  const within = partsOf(subject);
  // A cast to a number turns the placeholder into 0, and tells nothing about whether it is set.
  if (within.some((each) => isCast(each) && holds(each))) return false;
  return within.every((each) => each.kind !== 'name' || holds(each));
}

function isCast(part: Part): boolean {
  return part.kind === 'filter' && CASTS.includes(part.name) && !hasFallback(part);
}

function hasFallback(part: Part): boolean {
  if (part.kind !== 'filter' || !CASTS.includes(part.name)) return false;
  return part.positional.length + part.keywords.length > 0;
}

function computesWith(part: Part, holds: Holds): boolean {
  switch (part.kind) {
    case 'filter':
      return !HARMLESS_FILTERS.includes(part.name) && !hasFallback(part) && holds(part.subject);
    case 'slice':
    case 'item':
    case 'comparison':
      return holds(part);
    case 'call':
      return 'callee' in part && isBuiltIn(part.callee) && holds(part);
    default:
      return false;
  }
}

/** A macro usually prints what it is given. */
function isBuiltIn(callee: Part): boolean {
  return callee.kind !== 'name' || GLOBALS.has(callee.name);
}
