import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { COMMANDS } from '../dist/cli/catalog.js';
import { SETTINGS, Setting } from '../dist/config/settings.js';
import { VALIDATION_RULES } from '../dist/findings/rules.js';
import * as library from '../dist/index.js';
import { projectPath, put } from './support/cli.js';
import { CLEAN, createWorld } from './support/world.js';

const read = (name) => readFileSync(projectPath(name), 'utf8');
const missingFrom = (page, names) =>
  names.filter((name) => !read(`docs/${page}.md`).includes(name));

test('the library example runs', async () => {
  const world = await createWorld({ data: CLEAN });
  put(world.path('example.mjs'), /```js\n(.*?)```/s.exec(read('docs/library.md'))[1]);
  mkdirSync(world.path('node_modules'));
  symlinkSync(projectPath('.'), world.path('node_modules/lightbeam-ts'));
  const { stdout } = await promisify(execFile)(process.execPath, ['example.mjs'], {
    cwd: world.dir,
  });
  expect(stdout).toContain('272 delivered');
  expect(await world.studentIds()).toHaveLength(40);
});

test('every rule, setting, command, flag and export is documented', () => {
  const settings = (section, prefix = '') =>
    Object.entries(section).flatMap(([key, entry]) =>
      entry instanceof Setting ? `\`${prefix}${key}\`` : settings(entry, `${prefix}${key}.`),
    );
  expect(
    missingFrom(
      'rules',
      Object.keys(VALIDATION_RULES).map((rule) => `\`${rule}\``),
    ),
  ).toEqual([]);
  expect(missingFrom('configuration', settings(SETTINGS))).toEqual([]);
  expect(
    missingFrom(
      'commands',
      COMMANDS.map(({ name }) => `\`${name}\``),
    ),
  ).toEqual([]);
  expect(missingFrom('library', Object.keys(library))).toEqual([]);
  const manual = readdirSync(projectPath('docs'))
    .map((page) => read(`docs/${page}`))
    .join();
  expect(
    COMMANDS.flatMap(({ flags }) => Object.keys(flags)).filter(
      (flag) => !manual.includes(`--${flag}`),
    ),
  ).toEqual([]);
});

test('links between pages lead somewhere', () => {
  const pages = [
    'README.md',
    'CONTRIBUTING.md',
    ...readdirSync(projectPath('docs')).map((page) => `docs/${page}`),
  ].filter((page) => page.endsWith('.md'));
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, to]) => join(dirname(page), to)),
  );
  expect(links.length).toBeGreaterThan(10);
  expect(links.filter((link) => !existsSync(projectPath(link)))).toEqual([]);
});
