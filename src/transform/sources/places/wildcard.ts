import { safe, say } from '../../../text/message.js';
import { compareText } from '../../../text/order.js';
import { wildcardSource } from '../../../text/wildcard.js';
import type { Options } from '../../project/options.js';
import { type FolderEntry, joinPath, type Place } from './place.js';

/** Links can lead in a circle, which `**` would follow for ever. */
const DEEPEST_FOLDER = 32;

export interface Match {
  path: string;
  isFolder: boolean;
}

export const hasWildcard = (text: string) => /[*?]|\[.+\]/.test(text);

/** What macOS and Excel leave beside the real files. */
const isHidden = (name: string) => /^(\.|~\$|__MACOSX$)/.test(name);

/** Splits a path before its first segment with a wildcard. */
export function splitAtWildcard(path: string): Pick<Place, 'start' | 'pattern'> {
  const segments = path.split('/');
  const first = segments.findIndex(hasWildcard);
  if (first < 0) return { start: path, pattern: [] };
  const start = segments.slice(0, first).map((segment) => `${segment}/`);
  return { start: start.join(''), pattern: segments.slice(first).filter(Boolean) };
}

/** Letter case is ignored, so that `*.csv` does not leave out a school's `SCORES.CSV`. */
function segmentTest(segment: string): (name: string) => boolean {
  const expression = new RegExp(`^${wildcardSource(segment.normalize())}$`, 'is');
  return (name) =>
    name === segment ||
    (expression.test(name.normalize()) && (!isHidden(name) || isHidden(segment)));
}

/** Tests a whole path, for one that cannot be found by listing folders. */
export function pathTest(segments: readonly string[]): (path: string) => boolean {
  const fits = ([segment, ...rest]: readonly string[], [part, ...below]: string[]): boolean => {
    if (segment === undefined || part === undefined) return segment === part;
    if (segment !== '**') return segmentTest(segment)(part) && fits(rest, below);
    const here = fits(rest.length > 0 ? rest : ['*'], [part, ...below]);
    return here || (!isHidden(part) && fits([segment, ...rest], below));
  };
  return (path) => fits(segments, path.split('/'));
}

/** All that `pattern` matches below `start`, in name order. `**` stands for any number of folders. */
export async function matchesOf(
  place: Place,
  options: Options,
  { start, pattern }: Pick<Place, 'start' | 'pattern'> = place,
): Promise<Match[]> {
  const found = new Map<string, Match>();
  const listings = new Map<string, FolderEntry[]>();

  async function entriesOf(folder: string): Promise<FolderEntry[]> {
    const entries = listings.get(folder) ?? (await place.list(folder));
    // Passing over a folder that is known to be there would lose its rows.
    if (!entries && folder !== start)
      options.reject(
        undefined,
        say`the folder ${safe(place.nameOf(folder))} cannot be opened.`,
        say`Give this user access to it, or write a pattern that leaves it out.`,
      );
    listings.set(folder, entries ?? []);
    return entries ?? [];
  }

  async function search(folder: string, segments: readonly string[], depth: number): Promise<void> {
    const [segment = '', ...rest] = segments;
    if (depth > DEEPEST_FOLDER)
      options.fail(say`the folders below ${safe(place.nameOf(start))} are linked in a circle.`);
    const isDeep = segment === '**';
    if (isDeep) await search(folder, rest.length > 0 ? rest : ['*'], depth);
    for (const { name, isFolder } of matching(await entriesOf(folder), segment)) {
      const path = joinPath(folder, name);
      if (!isDeep && rest.length === 0) found.set(path, { path, isFolder });
      else if (isFolder) await search(path, isDeep ? segments : rest, depth + 1);
    }
  }

  await search(start, pattern, 0);
  return [...found.values()].sort((a, b) => compareText(a.path, b.path));
}

/** A name such as `Scores [final].csv` means itself, if it is there. */
function matching(entries: FolderEntry[], segment: string): FolderEntry[] {
  const exact = entries.filter(({ name }) => name === segment && !name.includes('*'));
  const test = segmentTest(segment);
  return exact.length > 0 ? exact : entries.filter(({ name }) => test(name));
}
