import { errorCode } from '../../errors.js';
import { safe, say } from '../../text/message.js';
import type { Options } from '../project/options.js';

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
      say`Run npm install ${safe(name)}, with --global if lightbeam was installed that way.`,
    );
  }
}
