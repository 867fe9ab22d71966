import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lightbeam, scratch } from '../support/cli.js';
import { createWorld, readJsonl } from '../support/world.js';
import { reference } from './reference.js';

const shared = reference('transform');
const checkouts = process.env.EARTHMOVER_CHECKOUTS;
const cases = JSON.parse(readFileSync(join(shared, 'cases.json'), 'utf8'));

if (!checkouts) {
  console.warn(
    'Skipped the public projects: set EARTHMOVER_CHECKOUTS to the folder that holds earthmover and earthmover_edfi_bundles.',
  );
}

/** earthmover puts ranks on the wrong rows after a filter, so its output is no reference. */
const WITHOUT_REFERENCE = { pandas_probes: 'rank_after_filter.jsonl' };

const MOST_WARNINGS = 3;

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
      const { code, stdout } = await lightbeam(['transform', ...flags], { cwd });
      expect(code).toBe(0);
      // Warnings that every run gives would not be read. The probes are made to give them.
      if (repo !== '.')
        expect(stdout.match(/^warning /gm)?.length ?? 0, stdout).toBeLessThanOrEqual(MOST_WARNINGS);

      const expected = join(shared, 'expected', name);
      expect(
        filesIn(paths.OUTPUT_DIR).filter(
          (file) => !file.endsWith('.incomplete') && file !== WITHOUT_REFERENCE[name],
        ),
      ).toEqual(filesIn(expected));
      for (const file of filesIn(expected))
        expect(linesOf(paths.OUTPUT_DIR, file), file).toEqual(linesOf(expected, file));
    });
  }
});

test.skipIf(!checkouts)(
  'MAP_Growth goes from its sample to the API, given its students',
  async () => {
    const world = await createWorld({
      sandbox: { spec: reference('ed-fi', 'ds-5.0') },
      settings: { validate: { methods: '*' } },
    });
    await world.call('send', {
      select: ['*Descriptors'],
      set: { data_dir: reference('grand-bend') },
    });
    const { repo, dir, params } = cases.find(({ name }) => name === 'MAP_Growth');
    const expected = readJsonl(join(shared, 'expected/MAP_Growth/studentAssessments.jsonl'));
    const ids = new Set(expected.map(({ studentReference }) => studentReference.studentUniqueId));
    world.write(
      'students',
      [...ids].map((studentUniqueId) => ({
        studentUniqueId,
        firstName: 'A',
        lastSurname: 'B',
        birthDate: '2015-01-01',
      })),
    );

    const { code, stdout } = await world.cli([
      'run',
      '--project',
      join(checkouts, repo, dir, 'earthmover.yaml'),
      '-p',
      JSON.stringify(params),
    ]);
    expect(code, stdout).toBe(0);
    const identifiers = (records) =>
      records.map((record) => record.studentAssessmentIdentifier).sort();
    expect(identifiers(await world.held('studentAssessments'))).toEqual(identifiers(expected));
  },
);

function isNeeded(path, dir) {
  const bundle = /assessments\/[^/]+/.exec(path)?.[0];
  return !path.endsWith('/.git') && (!bundle || `${dir}/`.startsWith(`${bundle}/`));
}
