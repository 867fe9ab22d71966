import { closeSync, fsyncSync, mkdirSync, mkdtempSync, openSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { rowFrom } from '../../api/rows.js';
import { tryTo } from '../../errors.js';
import type { Resource } from '../../model/types.js';
import { OutputFile } from '../../records/output-file.js';
import { fileFor } from '../fetch/endpoint-file.js';
import { projection } from '../fetch/projection.js';
import type { DeleteList } from './delete-list.js';

/**
 * Saves every listed record into a new data folder under `parent`, and returns that folder once all
 * of it is on disk. It is done before the first DELETE, because deleting a link hides a person.
 */
export function writeBackup(parent: string, list: DeleteList): string {
  const folder = tryTo(`make a backup in ${parent}, so nothing was deleted`, () => {
    mkdirSync(parent, { recursive: true, mode: 0o700 });
    const time = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
    return mkdtempSync(join(parent, `${time}-`));
  });
  const files = list.resources().map((resource) => writeEndpoint(folder, resource, list));
  for (const each of new Set([...files.map(dirname), folder, parent])) flushFolder(each);
  return folder;
}

function writeEndpoint(folder: string, resource: Resource, list: DeleteList): string {
  const file = new OutputFile(fileFor(folder, resource), { isPrivate: true });
  const lineOf = projection(resource, { portable: true });
  try {
    for (const { items } of list.batchesOf(resource)) {
      for (const { text } of items) if (text) file.write(`${lineOf(rowFrom(text))}\n`);
    }
    file.finish();
  } finally {
    file.discard();
  }
  return file.path;
}

/** A new file survives a power cut only once its folder's list of names is on disk too. */
function flushFolder(folder: string): void {
  if (process.platform === 'win32') return;
  tryTo(`write the backup ${folder}, so nothing was deleted`, () => {
    const descriptor = openSync(folder, 'r');
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  });
}
