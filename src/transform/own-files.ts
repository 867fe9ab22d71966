import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { safe, say } from '../text/message.js';
import { isCsv } from './destinations/csv.js';
import type { TransformContext } from './engine/table.js';
import { type Node, nodesOf } from './project/graph.js';
import { isInside, type Options } from './project/options.js';
import type { Project } from './project/project.js';
import { localPlace } from './sources/places/local.js';
import { pathTest } from './sources/places/wildcard.js';

const FILE_KEYS = ['file', 'map_file', 'colspec_file', 'template'];

/** The setting by which the project reads `file`, or would once it is there. */
export function readerOf(file: string, project: Project): Options | undefined {
  return nodesOf(project.root)
    .flatMap(({ options, operations }) => [options, ...operations])
    .flatMap((options) => options.children().filter(isLocalPath))
    .find((setting) => covers(setting, file));
}

/**
 * Refuses an output that would replace an input, or that a wildcard would read back in. A template
 * only gets a warning for the first, since an earthmover project may build on its last output.
 */
export function checkIsNoInput(
  { options }: Node,
  file: string,
  { project, monitor }: TransformContext,
): void {
  const reader = readerOf(file, project);
  if (!reader) return;
  const message = say`it writes ${safe(file)}, which the project also reads (${safe(reader.entry.origin)}).`;
  if (isCsv(options) || placeOf(reader).pattern.length > 0)
    options.fail(message, say`Give the destination another name, or set config.output_dir.`);
  monitor.warn(say`${safe(options.place)}: ${message}`);
}

function isLocalPath({ name, entry: { content } }: Options): boolean {
  return (
    FILE_KEYS.includes(name) && typeof content === 'string' && /^(?!.*:\/\/)\s*\S/s.test(content)
  );
}

const placeOf = (setting: Options) => localPlace(setting.path(), setting);

function covers(setting: Options, file: string): boolean {
  const { start, pattern } = placeOf(setting);
  const [from, to] = [withoutLinks(start), withoutLinks(file)];
  if (pattern.length === 0) return from === to;
  return isInside(from, to) && pathTest(pattern)(relative(from, to).replaceAll(sep, '/'));
}

function withoutLinks(path: string): string {
  const whole = resolve(path);
  if (existsSync(whole)) return realpathSync.native(whole);
  return dirname(whole) === whole ? whole : join(withoutLinks(dirname(whole)), basename(whole));
}
