import { errorMessage, LightbeamError, reasonOf } from '../errors.js';
import { LEFT_OUT, redactedHint } from '../findings/redact.js';
import { redactedText, safe } from '../text/message.js';
import type { RunOptions } from './options.js';

/** Wraps every operation, so that under `redact` no error carries data out of the library. */
export async function redactingErrors<T>(
  { redact }: Pick<RunOptions, 'redact'>,
  work: () => Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw redact ? redactedError(error) : error;
  }
}

/** For work that reads no data and no reply, whose errors can only be about the setup. */
export function beforeData<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof LightbeamError)) throw error;
    throw withFramesOf(error, error.reworded(safe(error.message), safe(error.hint)));
  }
}

/** Builds a new error, since the original's cause, stack and other properties can all hold data. */
export function redactedError(error: unknown): Error {
  if (error instanceof LightbeamError) {
    const message = safe(redactedText(error.wording, LEFT_OUT));
    return withFramesOf(error, error.reworded(message, safe(redactedHint(error.hintWording))));
  }
  const kind = error instanceof Error ? error.constructor.name : typeof error;
  return withFramesOf(error, new Error(`${kind}: ${reasonOf(error).redacted}`));
}

/**
 * Copies the original's stack frames. A stack starts with the message, which is skipped because its
 * lines may look like frames.
 */
function withFramesOf(original: unknown, copy: Error): Error {
  const stack = (original instanceof Error && original.stack) || '';
  const message = errorMessage(original);
  const below = stack.includes(message) ? stack.slice(stack.indexOf(message) + message.length) : '';
  const frames = below.split('\n').filter((line) => /^ {4}at .*:\d+:\d+\)?$/.test(line));
  copy.stack = [String(copy), ...frames].join('\n');
  return copy;
}
