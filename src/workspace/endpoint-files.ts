import { closeSync, constants, openSync, readSync } from 'node:fs';
import { basename } from 'node:path';
import { isSameNamespace } from '../model/endpoint-names.js';
import type { Model, Resource } from '../model/types.js';
import { listDataFolder } from '../records/folder.js';
import { nearest } from '../text/nearest.js';
import { endpointsByName } from './endpoints.js';

/** A file or folder that looks like data and is not read. */
export interface UnmatchedFile {
  path: string;
  /** The endpoint that it belongs to or was probably meant for. */
  resource: Resource | undefined;
  /** True if it is inside that endpoint's folder, and false if its name matches no endpoint. */
  isInFolder: boolean;
}

/** A data folder's files, matched to the API's endpoints. */
export interface EndpointFiles {
  entries: { resource: Resource; files: string[]; hasNamespace: boolean }[];
  unmatched: UnmatchedFile[];
  /** Files with some other extension. */
  others: string[];
}

/** Finds `{endpoint}.jsonl` and `{endpoint}/`, at the top and under `{namespace}/`. */
export function listEndpointFiles(folder: string, model: Model): EndpointFiles {
  const byName = endpointsByName(model);
  const resources = [...model.resources.values()];
  const found: EndpointFiles = { entries: [], unmatched: [], others: [] };

  function list(path: string, prefix: string): void {
    const resourceFor = (name = '') => byName.get((prefix + name).toLowerCase());
    const names = resources
      .map(({ id, name }) => (prefix ? id : name))
      .filter((name) => name.toLowerCase().startsWith(prefix.toLowerCase()))
      .map((name) => name.slice(prefix.length));
    // `students-north` and `students.2025` are meant for the students, however long the rest is.
    const meantBy = (name: string) =>
      resourceFor(name.split(/[^a-z]/i)[0]) ?? resourceFor(nearest(name, names));
    const isNamespace = (name: string) =>
      !prefix && !resourceFor(name) && hasNamespace(model, name);
    const contents = listDataFolder(
      path,
      (name) => !isNamespace(name) && !!(resourceFor(name) ?? nearest(name, names)),
    );

    for (const { name, path, files, unread } of contents.entries) {
      const resource = resourceFor(name);
      if (resource) {
        found.entries.push({ resource, files, hasNamespace: prefix !== '' });
        found.unmatched.push(...unread.map((file) => ({ path: file, resource, isInFolder: true })));
      } else if (files.length > 0 && !isOurOwn(path)) {
        found.unmatched.push({ path, resource: meantBy(name), isInFolder: false });
      }
    }
    for (const path of contents.others) {
      const resource = resourceFor(/^(\w+)\.(jsonl?|ndjson)\./i.exec(basename(path))?.[1]);
      if (resource) found.unmatched.push({ path, resource, isInFolder: false });
      found.others.push(path);
    }
    for (const inner of contents.folders) {
      if (isNamespace(basename(inner))) list(inner, `${basename(inner)}/`);
    }
  }

  list(folder, '');
  return found;
}

export function hasNamespace({ resources }: Model, name: string): boolean {
  return [...resources.values()].some(({ namespace }) => isSameNamespace(namespace, name));
}

const PROJECT_FILES = /^(package(-lock)?|[tj]sconfig.*|biome|composer|.*\.schema)\.json$/i;
/** How results files and snapshots begin. */
const OUR_FILES = /^\{\s*"(started_at|lightbeam_snapshot)"/;

function isOurOwn(path: string): boolean {
  if (PROJECT_FILES.test(basename(path))) return true;
  try {
    const file = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      const head = Buffer.alloc(64);
      return OUR_FILES.test(head.toString('utf8', 0, readSync(file, head)));
    } finally {
      closeSync(file);
    }
  } catch {
    return false;
  }
}
