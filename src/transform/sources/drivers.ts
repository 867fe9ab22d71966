import { errorCode } from '../../errors.js';
import type { Options } from '../project/options.js';

/** Loads a package that is installed only by those who need it. */
export async function driver<T>(
  name: string,
  options: Options,
  load: () => Promise<T>,
): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if (errorCode(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
    return options.fail(
      `this source needs the package ${name}, which is not installed.`,
      `Run npm install ${name}, with --global if lightbeam was installed that way.`,
    );
  }
}
