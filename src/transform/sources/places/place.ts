import type { Message } from '../../../text/message.js';

export interface FolderEntry {
  name: string;
  isFolder: boolean;
}

/** Where a source's files are. Paths are separated by `/`. */
export interface Place {
  /** The part of the source's path that has no wildcard. */
  readonly start: string;
  /** The rest of that path, in segments. Empty if it has no wildcard. */
  readonly pattern: readonly string[];
  /** What messages and origins call a path. It holds no credentials. */
  nameOf(path: string): string;
  /** Undefined if there is no such folder. */
  list(folder: string): Promise<FolderEntry[] | undefined>;
  /** Undefined if there is no such file. */
  fetch(path: string): Promise<LocalFile | undefined>;
  /** Stops the run for a file that is not there, or a pattern that matches none. */
  reportAbsent(name: Message, hint?: Message): never;
  close(): void;
}

export interface LocalFile {
  path: string;
  /** Removes the file if it is a temporary copy. */
  release(): void;
}

export function joinPath(folder: string, name: string): string {
  return folder === '' || folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}
