import { readdirSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { tryTo } from '../errors.js';

const DATA_EXTENSION = /\.(jsonl|ndjson|json)(\.gz)?$/i;

/** A file or a folder of files, named after the endpoint that it may be for. */
export interface FolderEntry {
  name: string;
  path: string;
  files: string[];
  /** The files in a folder that are too deep, or have some other extension. */
  unread: string[];
}

export interface FolderContents {
  entries: FolderEntry[];
  /** Files with some other extension. */
  others: string[];
  /** The folders that were not wanted. */
  folders: string[];
}

/** Lists `{name}.jsonl` and `{name}/*.jsonl`, in a fixed order. */
export function listDataFolder(
  folder: string,
  isWanted: (name: string) => boolean,
): FolderContents {
  const contents: FolderContents = { entries: [], others: [], folders: [] };
  for (const name of visibleNames(folder)) {
    const path = join(folder, name);
    if (isFolder(path) && !isWanted(name)) {
      contents.folders.push(path);
    } else if (isFolder(path)) {
      const inside = filesUnder(path, DEEPEST_FOLDER);
      const isRead = (file: string) => dirname(file) === path && DATA_EXTENSION.test(file);
      const files = inside.filter(isRead);
      // Writers such as Spark leave markers like _SUCCESS.
      const unread = inside.filter((file) => !isRead(file) && !/^_[^.]*$/.test(basename(file)));
      if (inside.length > 0) contents.entries.push({ name, path, files, unread });
    } else if (DATA_EXTENSION.test(name)) {
      contents.entries.push({ name: withoutExtension(name), path, files: [path], unread: [] });
    } else {
      contents.others.push(path);
    }
  }
  return contents;
}

/**
 * Symbolic links can nest without end, so a folder this deep is listed as one entry and not
 * entered.
 */
const DEEPEST_FOLDER = 6;

function filesUnder(folder: string, depth: number): string[] {
  return visibleNames(folder)
    .map((name) => join(folder, name))
    .flatMap((path) => (depth > 0 && isFolder(path) ? filesUnder(path, depth - 1) : path));
}

export function withoutExtension(file: string): string {
  return file.replace(DATA_EXTENSION, '');
}

/** Changes whenever one of the files does. */
export function stampOf(files: readonly string[]): string {
  return files.map(statOf).map(stampOfFile).join();
}

/** One file's part of a `stampOf`, in which commas separate them. */
export function stampOfFile(stats: Stats | undefined): string {
  return `${stats?.size}@${stats?.mtimeMs}`;
}

export function sizeOfFiles(files: readonly string[]): number {
  return files.reduce((bytes, file) => bytes + (statOf(file)?.size ?? 0), 0);
}

/** Numbers sort by value, so that the last line of `part10` comes after those of `part9`. */
function visibleNames(folder: string): string[] {
  const sortable = (name: string) => name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));
  return tryTo(`read the data folder ${folder}`, () => readdirSync(folder))
    .filter((name) => !name.startsWith('.') && !name.startsWith('~$'))
    .sort((a, b) => (sortable(a) + a < sortable(b) + b ? -1 : 1));
}

function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

/** What cannot be examined counts as a file, and reading it then reports why. */
function statOf(path: string) {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
