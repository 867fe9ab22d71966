import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseArguments } from '../../dist/cli/arguments.js';
import { COMMANDS } from '../../dist/cli/catalog.js';
import { jsonSchemaText } from '../../dist/config/json-schema.js';
import { renderTerminal } from '../../dist/report/terminal.js';
import { lightbeam, projectPath, scratch } from '../support/cli.js';
import { student, students } from '../support/records.js';
import { createWorld } from '../support/world.js';

const parse = (line) => parseArguments(line.split(' '));

test.each([
  'send -s a,b --set k v log_level DEBUG -f',
  '-s a,b --set k v log_level DEBUG send --force',
  '--sel=a,b -f --set k v --set log_level DEBUG send',
  '-sa,b send --for --set k v log_level DEBUG',
])('flags may stand anywhere: %s', (line) => {
  const args = parse(line);
  expect([args.command.name, args.text('selector'), args.all('set'), args.has('force')]).toEqual([
    'send',
    'a,b',
    ['k', 'v', 'log_level', 'DEBUG'],
    true,
  ]);
});

test('a value that is also a command is a value', () => {
  expect(parse('-c send validate').command.name).toBe('validate');
});

test.each([
  ['valdate', 'Did you mean validate?'],
  ['send --dryrun', 'Did you mean --dry-run?'],
  ['fetch --dry-run', 'It belongs to send'],
  ['send -s', 'Write --selector LIST'],
  ['send --set lonely', 'Write pairs'],
  ['send -s students schools', 'Separate endpoints with commas'],
])('%s gets a hint', (line, hint) => {
  expect(() => parse(line)).toThrow(
    expect.objectContaining({ hint: expect.stringContaining(hint) }),
  );
});

test('every example in the help parses', () => {
  for (const { name, examples } of COMMANDS) {
    for (const example of examples) {
      const words = example.split(' >')[0].match(/'[^']*'|\S+/g);
      expect(parseArguments(words).command.name).toBe(name);
    }
  }
});

test('help shows only the flags of its command', async () => {
  const { stdout } = await lightbeam('fetch --help');
  expect(stdout).toMatch(/--follow-refs.*Examples/s);
  expect(stdout).not.toContain('--force');
});

test('a mistyped selector gets a suggestion, and results are written all the same', async () => {
  const world = await createWorld();
  const { code, stderr } = await world.cli('send -s studnets --results-file r.json');
  expect([code, stderr]).toEqual([2, expect.stringContaining('Did you mean students?')]);
  expect(stderr).not.toMatch(/\n +at /);
  expect(world.json('r.json')).toMatchObject({ exit_code: 2, resources: {} });
});

test('bash completes commands and their flags', async () => {
  const { stdout: script } = await lightbeam('completion bash');
  const bin = scratch();
  symlinkSync(projectPath('bin/lightbeam.js'), join(bin, 'lightbeam'));
  const complete = (line) =>
    execFileSync(
      'bash',
      [
        '-c',
        `${script}\nCOMP_WORDS=(${line}); COMP_CWORD=$((\${#COMP_WORDS[@]}-1)); ${/-F (\w+)/.exec(script)[1]}; echo "\${COMPREPLY[@]}"`,
      ],
      { env: { PATH: `${bin}:${process.env.PATH}`, SHELL: '/bin/zsh' } },
    )
      .toString()
      .trim();
  expect(['lightbeam va', 'lightbeam fetch --fo', 'lightbeam send -c s'].map(complete)).toEqual([
    'validate validate+send',
    '--follow-refs --format',
    '',
  ]);
});

test('a closed pipe does not stop a load', async () => {
  const world = await createWorld();
  world.write('students', [...students(50), '{']);
  const run = world.cli('send --format json');
  run.child.stdout.destroy();
  expect(await run).toMatchObject({ code: 1, stderr: expect.not.stringContaining('EPIPE') });
  expect(await world.studentIds()).toHaveLength(50);
});

test('output fits a narrow terminal, and NO_COLOR wins', async () => {
  const world = await createWorld();
  world.write('students', [student(1, { birthDate: 'x' })]);
  const text = renderTerminal(await world.call('validate'), { width: 30, color: false });
  expect(text.split('\n').filter((line) => line.length > 30 && !line.includes(world.dir))).toEqual(
    [],
  );
  expect((await world.cli('validate', { env: { FORCE_COLOR: '1' } })).stdout).toContain('\x1b[31m');
  expect(
    (await world.cli('validate', { env: { FORCE_COLOR: '1', NO_COLOR: '1' } })).stdout,
  ).not.toContain('\x1b');
});

test('the shipped JSON Schema is current (npm run schema rewrites it)', () => {
  expect(readFileSync(projectPath('lightbeam.schema.json'), 'utf8')).toBe(jsonSchemaText());
});

test('the demo runs from a packed copy, outside the checkout', async () => {
  const folder = scratch();
  const [{ files }] = JSON.parse(
    execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], {
      cwd: packageWithoutScripts(),
    }),
  );
  for (const { path } of files) cpSync(projectPath(path), join(folder, path));
  symlinkSync(projectPath('node_modules'), join(folder, 'node_modules'));
  const output = execFileSync(process.execPath, [join(folder, 'bin/lightbeam.js'), 'demo'], {
    cwd: scratch(),
  }).toString();
  expect(output).toMatch(/missing-reference.*272 delivered.*272 skipped.*What to try next/s);
});

/** npm would rebuild dist/ under the other tests, even when told to ignore scripts. */
function packageWithoutScripts() {
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(projectPath('package.json'), 'utf8'));
  const folder = scratch({ 'package.json': JSON.stringify(manifest) });
  for (const name of manifest.files)
    cpSync(projectPath(name), join(folder, name), { recursive: true });
  return folder;
}
