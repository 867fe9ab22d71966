import type { RunResult } from './findings/result.js';

interface Details {
  /** What the user can do about it. */
  hint?: string | undefined;
  cause?: unknown;
}

/** An expected failure. Anything else that the library throws is a bug. */
export class LightbeamError extends Error {
  readonly hint: string | undefined;
  /** What the run had done when this stopped it. */
  partial: RunResult | undefined;

  constructor(message: string, { hint, cause }: Details = {}) {
    super(message, { cause });
    this.name = new.target.name;
    this.hint = hint;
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
    super('Stopped before the end.', { hint: 'Run the same command again to finish.' });
  }
}

export function newerFormat(what: string, found: number, known: number): SetupError {
  return new SetupError(
    `${what} has format version ${found}, from a newer lightbeam. This one reads up to ${known}.`,
    { hint: 'It was left as it is. Upgrade lightbeam-ts.' },
  );
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const FILE_TROUBLE: Record<string, [cause: string, hint: string]> = {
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

/** Puts a file system error into words. `action` completes "Cannot ...". */
export function fileError(action: string, error: unknown): LightbeamError {
  if (error instanceof LightbeamError) return error;
  const [cause, hint] = FILE_TROUBLE[errorCode(error) ?? ''] ?? [errorMessage(error)];
  return new SetupError(`Cannot ${action}: ${cause}.`, { hint, cause: error });
}

/** Runs a file system call, and explains it if it fails. */
export function tryTo<T>(action: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw fileError(action, error);
  }
}
