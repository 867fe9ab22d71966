import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lightbeam, projectPath, scratch } from '../support/cli.js';

const shared = projectPath('../shared/transform');
const checkouts = process.env.EARTHMOVER_CHECKOUTS;
const cases = JSON.parse(readFileSync(join(shared, 'cases.json'), 'utf8'));

if (!checkouts) {
  console.warn(
    'Skipped the public projects: set EARTHMOVER_CHECKOUTS to the folder that holds earthmover and earthmover_edfi_bundles.',
  );
}

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => statSync(join(folder, file)).isFile())
    .sort();
const linesOf = (folder, file) => readFileSync(join(folder, file), 'utf8').split('\n').sort();

describe('a project writes what earthmover wrote', () => {
  for (const { name, repo, dir, params, set = {}, deps } of cases) {
    test.skipIf(repo !== '.' && !checkouts)(name, async () => {
      const home = scratch();
      // A copy, since a run may write into its project.
      cpSync(repo === '.' ? shared : join(checkouts, repo), join(home, 'repo'), {
        recursive: true,
        filter: (path) => isNeeded(path, dir),
      });
      const paths = { OUTPUT_DIR: join(home, 'out'), STATE_FILE: join(home, 'runs.csv') };
      const filled = (values) =>
        Object.entries(values).map(([key, value]) => [key, paths[value] ?? value]);
      const flags = [
        '-p',
        JSON.stringify(Object.fromEntries(filled(params))),
        ...filled(set).flatMap((pair) => ['--set', ...pair]),
      ];
      const cwd = join(home, 'repo', dir);
      if (deps) await lightbeam(['transform', 'deps', ...flags], { cwd });
      expect(await lightbeam(['transform', ...flags], { cwd })).toMatchObject({ code: 0 });

      const expected = join(shared, 'expected', name);
      expect(filesIn(paths.OUTPUT_DIR)).toEqual(filesIn(expected));
      for (const file of filesIn(expected))
        expect(linesOf(paths.OUTPUT_DIR, file), file).toEqual(linesOf(expected, file));
    });
  }
});

function isNeeded(path, dir) {
  const bundle = /assessments\/[^/]+/.exec(path)?.[0];
  return !path.endsWith('/.git') && (!bundle || `${dir}/`.startsWith(`${bundle}/`));
}
