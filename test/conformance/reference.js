import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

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
