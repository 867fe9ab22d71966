import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { startSandbox } from '../../dist/index.js';
import { projectPath } from '../support/cli.js';
import { withLiveApi } from './api.js';
import { Folder } from './folder.js';
import { recordsFor } from './own-records.js';
import { answersOf, probeServer } from './probing.js';

/** The sandbox's version that stands for each real server, whose answers are in `answers/`. */
export const REAL_SERVERS = { 5.3: 'ods-5.3', 7.3: 'ods-7.3.2', '8.0': 'api-8.0.0' };

/** Where the sandbox is known to answer otherwise. docs/sandbox.md lists these. */
const DIFFERENT = {
  5.3: ['Repeated item in another case'],
  7.3: [
    'Repeated item in another case',
    'Decimal 0.33333',
    'Decimal 0.00005',
    'Date-time "2024-08-23T08:30:00.1234567Z"',
  ],
  '8.0': [],
};

export function realAnswers(apiVersion) {
  const file = projectPath(`test/live/answers/${REAL_SERVERS[apiVersion]}.json`);
  return JSON.parse(readFileSync(file, 'utf8'));
}

/**
 * Puts the probes to a sandbox. Gives its answers beside the real server's, for each probe that both
 * models have a place for, and whatever `validate` or `diff` got wrong about the sandbox.
 */
export async function replayProbes(options, except = []) {
  const probed = await probeSandbox(options);
  const [own, real] = [answersOf({}, probed), realAnswers(options.apiVersion)];
  const skipped = [...DIFFERENT[options.apiVersion], ...except];
  const compared = { sandbox: {}, real: {} };
  for (const section of Object.keys(probed)) {
    for (const name of Object.keys(real[section])) {
      if (!(name in own[section]) || skipped.includes(name)) continue;
      compared.sandbox[name] = essenceOf(own[section][name], name);
      compared.real[name] = essenceOf(real[section][name], name);
    }
  }
  const mismatches = Object.values(probed).flatMap((results) => results.filter((r) => r.mismatch));
  return { ...compared, mismatches };
}

async function probeSandbox(options) {
  const sandbox = await startSandbox(options);
  const folder = new Folder({
    LIGHTBEAM_LIVE_URL: sandbox.url,
    LIGHTBEAM_LIVE_CLIENT_ID: sandbox.clientId,
    LIGHTBEAM_LIVE_CLIENT_SECRET: sandbox.clientSecret,
  });
  onTestFinished(() => {
    folder.remove();
    return sandbox.close();
  });
  return withLiveApi(folder, async (api) =>
    probeServer({ api, folder, records: await recordsFor(api) }),
  );
}

/** The sandbox has its own wording, and answers 400 where a server's parser crashes. */
function essenceOf(answer, name) {
  if (typeof answer !== 'object') return answer;
  const { status, stored, body } = answer;
  return { status: status === 500 && !/NUL/.test(name) ? 400 : status, stored, type: body?.type };
}
