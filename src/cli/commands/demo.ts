import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { paint, wrap } from '../../report/text.js';
import { startSandbox } from '../../sandbox/sandbox.js';
import { type Arguments, parseArguments } from '../arguments.js';
import type { CommandName } from '../catalog.js';
import { EXIT } from '../exit.js';
import { packagePath } from '../package.js';
import type { Terminal } from '../terminal.js';
import { execute as transformProject } from './run.js';
import { apiSection } from './sandbox.js';
import { execute as send } from './send.js';
import { execute as validate } from './validate.js';

const COMMANDS: Partial<Record<CommandName, typeof send>> = { validate, run: transformProject };

const STEPS = [
  {
    story:
      'This copy of a small district has one fault of each kind. Validation finds them before anything is sent.',
    command: 'validate --set data_dir faulty',
    exitCode: EXIT.failed,
  },
  {
    story: 'The clean copy passes, and is loaded in dependency order.',
    command: 'validate+send',
    exitCode: EXIT.ok,
  },
  {
    story:
      'Nothing has changed, so a second load skips every record. Airflow reads exit code 99 as "skipped".',
    command: 'send',
    exitCode: EXIT.nothingToDo,
  },
  {
    story:
      'A project maps a CSV roster onto the model. One command transforms, validates and sends it.',
    command: 'run --project project/earthmover.yaml --set data_dir roster',
    exitCode: EXIT.ok,
  },
];

export async function execute(_: Arguments, terminal: Terminal): Promise<number> {
  const home = process.cwd();
  const folder = mkdtempSync(join(tmpdir(), 'lightbeam-demo-'));
  const sandbox = await startSandbox();
  try {
    cpSync(packagePath('fixtures'), folder, { recursive: true });
    const settings = `data_dir: clean\nstate_dir: state\nvalidate:\n  methods: "*"\n${apiSection(sandbox)}`;
    writeFileSync(join(folder, 'lightbeam.yaml'), settings);
    process.chdir(folder);
    terminal.print(`A sandbox Ed-Fi API is running at ${sandbox.url}.\n`);
    for (const [index, step] of STEPS.entries()) {
      const exitCode = await show(`${index + 1}. ${step.story}`, step.command, terminal);
      if (exitCode !== step.exitCode) return exitCode || EXIT.failed;
    }
  } finally {
    process.chdir(home);
    await sandbox.close();
    rmSync(folder, { recursive: true, force: true });
  }
  terminal.print(nextSteps(relative(home, packagePath('fixtures/clean'))));
  return EXIT.ok;
}

async function show(story: string, command: string, terminal: Terminal): Promise<number> {
  const { style } = terminal;
  terminal.print(
    `\n${paint(style, 'bold', wrap(style, story, '', '   '))}\n\n$ lightbeam ${command}\n`,
  );
  const args = parseArguments(command.split(' '));
  const exitCode = await (COMMANDS[args.command?.name ?? 'send'] ?? send)(args, terminal);
  terminal.print(paint(style, 'dim', `(exit code ${exitCode})\n`));
  return exitCode;
}

function nextSteps(fixtures: string): string {
  return `
What to try next:

  lightbeam sandbox                            # in another terminal
  lightbeam init --url http://127.0.0.1:8765   # or your own API
  export EDFI_CLIENT_ID=sandbox EDFI_CLIENT_SECRET=sandbox-secret
  lightbeam validate+send --set data_dir ${fixtures}
  lightbeam --help
`;
}
