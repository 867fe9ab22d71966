import { propertyIgnoringCase } from '../model/shapes.js';
import type { Shape } from '../model/types.js';
import { redactedText, type Wording } from '../text/message.js';
import type { Finding, Problem } from './finding.js';
import type { RunResult } from './result.js';

/** Stands for a whole message that was written as a plain string. */
export const LEFT_OUT = 'This message was left out by --redact, since it may hold data.';

type Words = Pick<Finding, 'path' | 'value' | 'summary' | 'message' | 'hint'>;

export function fullWords({ path, value, summary, message, hint }: Problem): Words {
  return {
    path,
    value,
    summary: String(summary),
    message: String(message),
    hint: hint?.toString(),
  };
}

/** A problem with no data in it. `shape` is that of the endpoint's records, where it is known. */
export function redactedWords({ path, summary, hint }: Problem, shape: Shape | undefined): Words {
  const said = redactedText(summary, LEFT_OUT);
  return {
    path: path && knownPart(path, shape),
    value: undefined,
    summary: said,
    message: said,
    hint: redactedHint(hint),
  };
}

export function redactedHint(hint: Wording | undefined): string | undefined {
  return (hint && redactedText(hint, '')) || undefined;
}

/** A path as far as the model knows it. Any other name is the record's or the server's. */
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

/** Kept aside, because a refusal is handed to the caller and has only its two texts. */
const redactedRefusals = new WeakMap<GuardRefusal, GuardRefusal>();

export function guardRefusal(message: Wording, hint: Wording): GuardRefusal {
  const refusal = { message: String(message), hint: String(hint) };
  redactedRefusals.set(refusal, {
    message: redactedText(message, LEFT_OUT),
    hint: redactedHint(hint) ?? '',
  });
  return refusal;
}

/** Its findings were redacted as they were made, which leaves the refusals. */
export function redactedResult(result: RunResult): RunResult {
  const { refusal, deletion, validation } = result;
  return {
    ...result,
    ...(refusal && { refusal: redactedRefusals.get(refusal) ?? { message: LEFT_OUT, hint: '' } }),
    ...(deletion && { deletion: redactedResult(deletion) }),
    ...(validation && { validation: redactedResult(validation) }),
  };
}
