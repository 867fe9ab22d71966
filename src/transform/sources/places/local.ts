import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { tryTo } from '../../../errors.js';
import { say } from '../../../text/message.js';
import { displayPath, type Options } from '../../project/options.js';
import type { Place } from './place.js';
import { hasWildcard } from './wildcard.js';

const statOf = (path: string) => (existsSync(path) ? statSync(path) : undefined);

export function localPlace(path: string, setting: Options): Place {
  const { start, pattern } = splitAtExisting(path);
  return {
    start,
    pattern,
    nameOf: (each) => displayPath(join(each)),
    async list(folder) {
      if (!statOf(folder)?.isDirectory()) return undefined;
      return tryTo(`read ${folder}`, () => readdirSync(folder)).map((name) => ({
        name,
        isFolder: !!statOf(join(folder, name))?.isDirectory(),
      }));
    },
    async fetch(each) {
      return statOf(each)?.isDirectory() === false ? { path: each, release() {} } : undefined;
    },
    reportAbsent: (name, hint = say`A relative path starts at the folder of the project file.`) =>
      setting.fail(
        pattern.length > 0 ? say`no file matches ${name}.` : say`${name} does not exist.`,
        hint,
      ),
    close() {},
  };
}

/** The part of a path that exists is never a pattern, even in a folder named `Data [2025]`. */
function splitAtExisting(path: string): Pick<Place, 'start' | 'pattern'> {
  const pattern: string[] = [];
  let start = path;
  for (; hasWildcard(start) && !existsSync(start); start = dirname(start))
    pattern.unshift(basename(start));
  return pattern.some(hasWildcard) ? { start, pattern } : { start: path, pattern: [] };
}
