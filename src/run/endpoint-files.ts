import { closeSync, constants, openSync, readSync } from 'node:fs';
import { basename } from 'node:path';
import type { Model, Resource } from '../model/types.js';
import { listDataFolder } from '../records/folder.js';
import { nearest } from '../text/nearest.js';
import { endpointsByName } from './endpoints.js';

/** A data folder's files, matched to the API's endpoints. */
export interface EndpointFiles {
  entries: { resource: Resource; files: string[]; hasNamespace: boolean }[];
  /** What looks like data and is not read, with the name that was probably meant. */
  strays: { path: string; suggestion: string | undefined }[];
  /** Files with some other extension. */
  others: string[];
}

/** Finds `{endpoint}.jsonl` and `{endpoint}/`, at the top and under `{namespace}/`. */
export function listEndpointFiles(folder: string, model: Model): EndpointFiles {
  const byName = endpointsByName(model);
  const resources = [...model.resources.values()];
  const namespaces = new Set(resources.map(({ namespace }) => namespace.toLowerCase()));
  const found: EndpointFiles = { entries: [], strays: [], others: [] };

  function list(path: string, prefix: string): void {
    const resourceFor = (name: string) => byName.get((prefix + name).toLowerCase());
    const names = resources
      .map(({ id, name }) => (prefix ? id : name))
      .filter((name) => name.toLowerCase().startsWith(prefix.toLowerCase()))
      .map((name) => name.slice(prefix.length));
    const isNamespace = (name: string) =>
      !prefix && !resourceFor(name) && namespaces.has(name.toLowerCase());
    const contents = listDataFolder(
      path,
      (name) => !isNamespace(name) && !!(resourceFor(name) ?? nearest(name, names)),
    );

    for (const { name, path, files } of contents.entries) {
      const resource = resourceFor(name);
      if (resource) found.entries.push({ resource, files, hasNamespace: prefix !== '' });
      else if (!isOurOwn(path)) found.strays.push({ path, suggestion: nearest(name, names) });
    }
    for (const path of contents.others) {
      const name = /^(\w+)\.(jsonl?|ndjson)\.txt$/i.exec(basename(path))?.[1];
      if (name && resourceFor(name)) found.strays.push({ path, suggestion: `${name}.jsonl` });
      found.others.push(path);
    }
    for (const inner of contents.folders) {
      if (isNamespace(basename(inner))) list(inner, `${basename(inner)}/`);
    }
  }

  list(folder, '');
  return found;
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
