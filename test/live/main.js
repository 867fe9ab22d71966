// npm run test:live. See docs/real-servers.md.
import { writeFileSync } from 'node:fs';
import { ApiError, LightbeamError } from '../../dist/index.js';
import { withLiveApi } from './api.js';
import { tryCommands } from './commands.js';
import { CannotRun, readEnvironment, withoutSecrets } from './environment.js';
import { Folder } from './folder.js';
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
  const folder = new Folder(process.env, options.settings);
  let isNeeded = false;
  try {
    return await withLiveApi(folder, async (api) => {
      await api.tokens.current();
      isNeeded = true;
      const remedy = `node bin/lightbeam.js delete -c ${folder.configFile}`;
      console.error(`If this run is killed, remove its records with: ${remedy}`);
      const rows = await runChecks(api, folder, options);
      const left = await cleanUp(api, folder);
      isNeeded = left !== undefined;
      rows.push(...rowsOf([{ name: 'Clean-up', mismatch: left }]));
      const clean = (text) => withoutSecrets(text, api.connection.config);
      console.log(tableOf(api.discovery, rows, clean));
      if (isNeeded) console.error(`Some records are left. To remove them: ${remedy}`);
      if (stopping.signal.aborted) return stopping.signal.reason === 'SIGINT' ? 130 : 143;
      return rows.some(([, outcome]) => outcome === 'FAILED') ? 1 : 0;
    });
  } finally {
    if (!isNeeded) folder.remove();
  }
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
async function cleanUp(api, folder) {
  try {
    const left = await api.removeMade();
    // This finds, by key, a record whose receipt never came.
    const { code } = await folder.lightbeam(['delete', '--yes']);
    if (code !== 0 && code !== 99) return `delete exits ${code}.`;
    const still = left.length > 0 ? await api.removeMade() : [];
    return still.length > 0 ? `Left in ${[...new Set(still)].join(', ')}.` : undefined;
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
