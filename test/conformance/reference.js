import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';

/** The folder with the published Ed-Fi documents and Grand Bend. See CONTRIBUTING.md. */
const folder = resolve(process.env.LIGHTBEAM_REFERENCE_DIR ?? '../shared');
if (!existsSync(join(folder, 'ed-fi'))) {
  throw new Error(`No reference data in ${folder}. Set LIGHTBEAM_REFERENCE_DIR.`);
}

export const reference = (...parts) => join(folder, ...parts);
export const referenceJson = (...parts) => JSON.parse(readFileSync(reference(...parts), 'utf8'));

export function publishedMetadata(version) {
  const read = (name) => referenceJson('ed-fi', `ds-${version}`, `${name}.json`);
  return {
    resources: read('resources'),
    descriptors: read('descriptors'),
    dependencies: read('dependencies'),
  };
}

/** One file of a set in ed-fi/documents, or undefined if the set has none of that name. */
export function documentOf(set, name) {
  const file = reference('ed-fi', 'documents', set, `${name}.json.gz`);
  return existsSync(file) ? JSON.parse(gunzipSync(readFileSync(file))) : undefined;
}

export function metadataOf(set) {
  return {
    resources: documentOf(set, 'resources'),
    descriptors: documentOf(set, 'descriptors'),
    dependencies: documentOf(set, 'dependencies') ?? [],
  };
}
