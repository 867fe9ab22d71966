import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { errorCode } from '../../errors.js';
import { safe, say } from '../../text/message.js';
import type { Options } from '../project/options.js';

const OUR_FOLDER = resolve(fileURLToPath(new URL('../../..', import.meta.url)));

/** Loads a package that is installed only by those who need it. */
export async function loadDriver<T>(
  name: string,
  options: Options,
  load: () => Promise<T>,
): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if (errorCode(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
    return options.fail(
      say`this source needs the package ${safe(name)}, which is not installed.`,
      say`Run: ${safe(installCommand(withVersion(name)))}`,
    );
  }
}

/** A newer major version may need a newer Node. */
function withVersion(name: string): string {
  const { peerDependencies } = JSON.parse(readFileSync(join(OUR_FOLDER, 'package.json'), 'utf8'));
  const major = /0\.\d+|\d+/.exec(peerDependencies[name] ?? '')?.[0];
  return major ? `${name}@${major}` : name;
}

/** The package must land where Node looks from this installation, whatever the working folder. */
function installCommand(wanted: string): string {
  const isCheckout = basename(dirname(OUR_FOLDER)) !== 'node_modules';
  const home = isCheckout ? OUR_FOLDER : dirname(dirname(OUR_FOLDER));
  if (basename(dirname(home)) === '_npx')
    return `npx --package lightbeam-ts --package ${wanted} lightbeam ...`;
  if (!existsSync(join(home, 'package.json')))
    return `npm install --global${globalPrefix(home)} ${wanted}`;
  const prefix = home === process.cwd() ? '' : ` --prefix "${home}"`;
  return `npm install${isCheckout ? ' --no-save' : ''}${prefix} ${wanted}`;
}

/** Global packages are in the prefix's `lib`, or on Windows in the prefix itself. */
function globalPrefix(home: string): string {
  const prefix = basename(home) === 'lib' ? dirname(home) : home;
  return prefix === dirname(dirname(process.execPath)) ? '' : ` --prefix "${prefix}"`;
}
