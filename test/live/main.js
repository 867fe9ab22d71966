// npm run test:live. See docs/real-servers.md.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ApiError, LightbeamError } from '../../dist/index.js';
import { withLiveApi } from './api.js';
import { tryCommands } from './commands.js';
import { CannotRun, readEnvironment, withoutSecrets } from './environment.js';
import { FOLDER_PREFIX, Folder } from './folder.js';
import { MADE_FILE, removeMade } from './made.js';
import { recordsFor } from './own-records.js';
import { answersOf, answersText, probeServer } from './probing.js';
import { NotInModel } from './records.js';
import { rowsOf, summedRowsOf, tableOf } from './table.js';

const stopping = new AbortController();
// npm passes a signal on, so one Ctrl-C arrives twice. Neither may cut the clean-up short.
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => stopping.abort(name));

try {
  process.exitCode = await main();
} catch (error) {
  console.error(`error: ${explain(error)}`);
  process.exitCode = exitCodeFor(error);
}

async function main() {
  const options = readEnvironment(process.env);
  const earlier = earlierRun();
  const folder = new Folder(process.env, options.settings);
  let mayHaveLeftRecords = false;
  try {
    return await withLiveApi(folder, async (api) => {
      await api.tokens.current();
      mayHaveLeftRecords = true;
      const remedy = `npm run test:live -- --clean ${folder.root}`;
      console.error(`If this run is killed, remove its records with: ${remedy}`);
      if (earlier) api.made.adopt(earlier.made, api.model);
      const rows = earlier ? [] : await runChecks(api, folder, options);
      const left = await cleanUp(api);
      mayHaveLeftRecords = left !== undefined;
      rows.push(...rowsOf([{ name: 'Clean-up', mismatch: left }]));
      const clean = (text) => withoutSecrets(text, api.connection.config, api.tokensUsed);
      console.log(tableOf(api.discovery, rows, clean));
      if (left) console.error(`Some records may be left. To remove them: ${remedy}`);
      else if (earlier) rmSync(earlier.root, { recursive: true });
      if (stopping.signal.aborted) return stopping.signal.reason === 'SIGINT' ? 130 : 143;
      return rows.some(([, outcome]) => outcome === 'FAILED') ? 1 : 0;
    });
  } finally {
    if (!mayHaveLeftRecords) folder.remove();
  }
}

/** The run that `--clean FOLDER` names, with its list of records. */
function earlierRun() {
  const [flag, root = '', ...rest] = process.argv.slice(2);
  if (flag === undefined) return undefined;
  const file = join(root, MADE_FILE);
  const isOurs = basename(root).startsWith(FOLDER_PREFIX) && existsSync(file);
  if (flag === '--clean' && isOurs && rest.length === 0)
    return { root, made: readFileSync(file, 'utf8') };
  throw new CannotRun('The only argument is --clean, with the folder that an earlier run printed.');
}

/** Whatever ends the checks early becomes a row, so that the clean-up always follows. */
async function runChecks(api, folder, options) {
  const { signal } = stopping;
  const context = async () => ({ api, folder, signal, records: await recordsFor(api, options) });
  const rows = [];
  try {
    console.error('Probing the server.');
    const probed = await probeServer(await context());
    rows.push(...summedRowsOf('Verdicts', probed.verdicts));
    rows.push(...summedRowsOf('Refusals', probed.refusals));
    const file = process.env.LIGHTBEAM_LIVE_ANSWERS;
    if (file) writeFileSync(file, answersText(answersOf(api.discovery, probed)));
    console.error('Running the commands.');
    rows.unshift(...rowsOf(await tryCommands(await context())));
  } catch (error) {
    const mismatch = signal.aborted ? `Stopped by ${signal.reason}.` : explain(error);
    console.error(`error: ${mismatch}`);
    rows.push(...rowsOf([{ name: 'The remaining checks', mismatch }]));
  }
  return rows;
}

/** Says what is left, if anything is. */
async function cleanUp(api) {
  try {
    const left = await removeMade(api);
    return left.length > 0 ? `Left in ${left.join(', ')}.` : undefined;
  } catch (error) {
    return explain(error);
  }
}

function explain(error) {
  if (error instanceof NotInModel) return `The API's model lacks ${error.message}.`;
  return error instanceof LightbeamError ? `${error.message} ${error.hint ?? ''}` : error.message;
}

function exitCodeFor(error) {
  if (error instanceof ApiError) return 3;
  return error instanceof CannotRun || error instanceof LightbeamError ? 2 : 1;
}
