import { createRequire } from 'node:module';
import { errorCode, errorMessage } from '../../../../errors.js';
import { say } from '../../../../text/message.js';
import type { Options } from '../../../project/options.js';
import { loadDriver } from '../../drivers.js';

/** A constant, so that the compiler does not look for the package. */
const PACKAGE = 'odbc';

/** Checks that the package loads, and gives its file for the child process to load. */
export async function findOdbc(query: Options): Promise<string> {
  const loading = loadDriver<{ default: unknown }>(PACKAGE, query, () => import(PACKAGE));
  const loaded = await loading.catch((error) => explain(error, query));
  const modules = Object.values(createRequire(import.meta.url).cache);
  return modules.find((module) => module?.exports === loaded.default)?.filename ?? PACKAGE;
}

function explain(error: unknown, query: Options): never {
  if (errorCode(error) === 'ERR_DLOPEN_FAILED' && errorMessage(error).includes('libodbc'))
    query.fail(
      say`the package odbc needs unixODBC, which is not installed.`,
      say`Run apt-get install unixodbc, dnf install unixODBC or brew install unixodbc.`,
    );
  if (errorMessage(error).includes('odbc.node'))
    query.fail(
      say`the package odbc is installed, but its native part is missing or does not load.`,
      say`Install unixodbc-dev. Then run npm install-scripts approve odbc and npm rebuild odbc, or for a global lightbeam npm install --global --allow-scripts=odbc odbc.`,
    );
  throw error;
}
