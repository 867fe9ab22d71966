import { fileURLToPath } from 'node:url';

export { packageVersion } from '../version.js';

/** A file that ships with the package. */
export function packagePath(name: string): string {
  return fileURLToPath(new URL(`../../${name}`, import.meta.url));
}
