import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import type { Workspace } from './connect.js';
import { hasNamespace, listEndpointFiles } from './endpoint-files.js';
import { endpointsByName } from './endpoints.js';

/** Whether files written into this folder could replace data files, or be read as data later. */
export function isReadAsData(
  folder: string,
  { config, model }: Pick<Workspace, 'config' | 'model'>,
): boolean {
  const place = realPathOf(folder);
  const [top = ''] = relative(realPathOf(config.data_dir), place).split(sep);
  if (top === '' || endpointsByName(model).has(top.toLowerCase())) return true;
  if (hasNamespace(model, top)) return true;
  // A link in the data folder may lead anywhere.
  return listEndpointFiles(config.data_dir, model)
    .entries.flatMap(({ files }) => files)
    .some((file) => [dirname(realPathOf(file)), realPathOf(dirname(file))].includes(place));
}

/** Follows links as far as the path exists. */
function realPathOf(path: string): string {
  const whole = resolve(path);
  if (existsSync(whole) || dirname(whole) === whole) return realpathSync(whole);
  return join(realPathOf(dirname(whole)), basename(whole));
}
