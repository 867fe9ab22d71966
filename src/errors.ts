import { getSystemErrorMap } from 'node:util';
import type { RunResult } from './findings/result.js';
import { type Message, orRedacted, safe, say, type Wording } from './text/message.js';

interface Details {
  /** What the user can do about it. */
  hint?: Wording | undefined;
  cause?: unknown;
}

/** An error that knows which of its words are data. They are private, and so are never printed with it. */
export class WordedError extends Error {
  readonly #wording: Wording;

  constructor(message: Wording, options?: ErrorOptions) {
    super(String(message), options);
    this.#wording = message;
  }

  get wording(): Wording {
    return this.#wording;
  }
}

/** An expected failure. Anything else that the library throws is a bug. */
export class LightbeamError extends WordedError {
  readonly hint: string | undefined;
  /** What the run had done when this stopped it. */
  partial: RunResult | undefined;
  readonly #hint: Wording | undefined;

  constructor(message: Wording, { hint, cause }: Details = {}) {
    super(message, { cause });
    this.name = new.target.name;
    this.hint = hint?.toString();
    this.#hint = hint;
  }

  get hintWording(): Wording | undefined {
    return this.#hint;
  }

  /** An error of the same class and with the same result, in other words and without a cause. */
  reworded(message: Wording, hint: Wording | undefined): LightbeamError {
    const copy = Reflect.construct(LightbeamError, [message, { hint }], this.constructor);
    copy.partial = this.partial;
    return copy;
  }
}

/** The options, the configuration, or a file or folder that they name is wrong. */
export class SetupError extends LightbeamError {}

/** The API could not be reached, refused the credentials, or is no Ed-Fi API. */
export class ApiError extends LightbeamError {}

/** A row stopped a transform, which then replaced no file. */
export class DataError extends LightbeamError {}

/** The caller's AbortSignal stopped the run. State has been saved. */
export class InterruptedError extends LightbeamError {
  constructor() {
    super(say`Stopped before the end.`, { hint: say`Run the same command again to finish.` });
  }
}

export function newerFormat(what: string, found: number, known: number): SetupError {
  return new SetupError(
    say`${safe(what)} has format version ${safe(found)}, from a newer lightbeam. This one reads up to ${safe(known)}.`,
    { hint: say`It was left as it is. Upgrade lightbeam-ts.` },
  );
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Why something failed, for use in a message. Of another's error, `redact` shows only a known code. */
export function reasonOf(error: unknown): Message {
  if (error instanceof WordedError) return say`${error.wording}`;
  const code = errorCode(error) ?? '';
  const isKnown =
    /^(ERR|UND_ERR|SQLITE|Z)_[A-Z_]+$/.test(code) ||
    [...getSystemErrorMap().values()].some(([name]) => name === code);
  const said = errorMessage(error) || code;
  return isKnown ? orRedacted(said, safe(code)) : say`${said}`;
}

const FILE_ERRORS: Record<string, [cause: string, hint: string]> = {
  ENOENT: ['it does not exist', 'Check the path. A relative one starts at the working folder.'],
  ENOTDIR: ['part of the path is a file, not a folder', 'Check the path.'],
  EEXIST: ['a file is in the way', 'Move that file, or choose another path.'],
  EISDIR: ['it is a folder', 'Name a file instead.'],
  ELOOP: ['its links form a loop', 'Repair the link.'],
  EACCES: ['permission is denied', 'Give this user access, or choose another path.'],
  EPERM: ['permission is denied', 'Give this user access, or choose another path.'],
  EROFS: ['the file system is read-only', 'Choose a path that can be written.'],
  ENOSPC: ['the disk is full', 'Free some space and run again.'],
  EDQUOT: ['the disk quota is used up', 'Free some space and run again.'],
  EFBIG: ['the file has reached the largest size allowed', 'Raise the limit and run again.'],
};

/** Puts a file system error into words. `action` completes "Cannot ..." with a file's name. */
export function fileError(action: string, error: unknown): LightbeamError {
  if (error instanceof LightbeamError) return error;
  const [cause, hint] = FILE_ERRORS[errorCode(error) ?? ''] ?? [];
  const reason = safe(cause) ?? reasonOf(error);
  return new SetupError(say`Cannot ${safe(action)}: ${reason}.`, {
    hint: safe(hint),
    cause: error,
  });
}

/** Runs a file system call, and explains it if it fails. */
export function tryTo<T>(action: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw fileError(action, error);
  }
}
