import { propertyIgnoringCase } from '../model/shapes.js';
import type { Shape } from '../model/types.js';
import { redactedText, type Wording } from '../text/message.js';
import type { Finding, Problem } from './finding.js';
import type { RunResult } from './result.js';

/**
 * Replaces a message that was written as a plain string, in which data cannot be told from other
 * text.
 */
export const LEFT_OUT = 'This message was left out by --redact, since it may hold data.';

type Words = Pick<Finding, 'path' | 'value' | 'summary' | 'message' | 'hint' | 'correlationId'>;

export function fullWords({ path, value, summary, message, hint, correlationId }: Problem): Words {
  return {
    path,
    value,
    summary: String(summary),
    message: String(message),
    hint: hint?.toString(),
    correlationId,
  };
}

/** A problem with no data in it. `shape` is that of the endpoint's records, where it is known. */
export function redactedWords(
  { path, summary, hint, correlationId }: Problem,
  shape: Shape | undefined,
): Words {
  const said = redactedText(summary, LEFT_OUT);
  return {
    path: path && knownPart(path, shape),
    value: undefined,
    summary: said,
    message: said,
    hint: redactedHint(hint),
    correlationId: correlationId && redactedId(correlationId),
  };
}

/** A GUID, or the trace id of an ASP.NET server. Anything else might be data. */
const MADE_BY_SERVER = /^([\da-f]{8}(-?[\da-f]{4}){4}[\da-f]{8}|[\dA-V]{13}:[\dA-F]{8})$/i;

export function redactedId(correlationId: string): string | undefined {
  return MADE_BY_SERVER.test(correlationId) ? correlationId : undefined;
}

export function redactedHint(hint: Wording | undefined): string | undefined {
  return (hint && redactedText(hint, '')) || undefined;
}

/** Cuts a path at the first name that the model lacks, since such a name may be data. */
function knownPart(path: string, root: Shape | undefined): string {
  let known = '$';
  let shape = root;
  for (const [step] of path.slice(1).matchAll(/\[(?:\d*|\*)\]|\.[^.[]*|.+/gs)) {
    shape = shape && shapeAfter(step, shape);
    if (!shape) return `${known}.…`;
    // A large index may be an id.
    known += /^\[\d{3}/.test(step) ? '[*]' : step;
  }
  return known;
}

function shapeAfter(step: string, shape: Shape): Shape | undefined {
  if (shape.kind === 'list') return /^\[(\d*|\*)\]$/.test(step) ? shape.item : undefined;
  if (shape.kind !== 'object' || !step.startsWith('.')) return undefined;
  return propertyIgnoringCase(shape, step.slice(1))?.shape;
}

type GuardRefusal = NonNullable<RunResult['refusal']>;

/**
 * The redacted form of each refusal. It is kept apart because callers get a refusal with only
 * `message` and `hint`.
 */
const redactedRefusals = new WeakMap<GuardRefusal, GuardRefusal>();

export function guardRefusal(message: Wording, hint: Wording): GuardRefusal {
  const refusal = { message: String(message), hint: String(hint) };
  redactedRefusals.set(refusal, {
    message: redactedText(message, LEFT_OUT),
    hint: redactedHint(hint) ?? '',
  });
  return refusal;
}

/** Redacts a result's refusals. Its findings were already redacted when they were reported. */
export function redactedResult(result: RunResult): RunResult {
  const { refusal, deletion, validation } = result;
  return {
    ...result,
    ...(refusal && { refusal: redactedRefusals.get(refusal) ?? { message: LEFT_OUT, hint: '' } }),
    ...(deletion && { deletion: redactedResult(deletion) }),
    ...(validation && { validation: redactedResult(validation) }),
  };
}
