import { resolve } from 'node:path';
import { SetupError } from '../../errors.js';
import { ensureWritable, replaceFile } from '../../records/output-file.js';
import { printable, table } from '../../report/text.js';
import { didYouMean } from '../../text/nearest.js';
import { formatCount, plural } from '../../text/words.js';
import type { Preview } from '../../transform/engine/table.js';
import { cleanProject, compileProject, startProject } from '../../transform/housekeeping.js';
import { installPackage } from '../../transform/project/packages.js';
import { type Installer, loadProject, type Project } from '../../transform/project/project.js';
import { runProject, type TransformOptions } from '../../transform/transform.js';
import type { Arguments } from '../arguments.js';
import { EXIT } from '../exit.js';
import { showProgress } from '../progress.js';
import { stopSignal } from '../signals.js';
import type { Terminal } from '../terminal.js';
import { listValue, objectValue, settingOverrides } from '../values.js';

type Action = (args: Arguments, terminal: Terminal) => Promise<number> | number;

const ACTIONS = new Map<string, Action>(
  Object.entries({ run: transform, compile, deps, init, clean }),
);

export async function run(args: Arguments, terminal: Terminal): Promise<number> {
  const [name = 'run', ...rest] = args.operands;
  const action = ACTIONS.get(name);
  if (!action)
    throw new SetupError(`transform has no action "${name}".`, {
      hint: didYouMean(name, ACTIONS.keys()) ?? 'lightbeam transform --help lists them.',
    });
  if (rest.length > (name === 'init' || name === 'inspect' ? 1 : 0)) {
    throw new SetupError(`transform ${name} was given a word that belongs to no flag.`, {
      hint: 'Put quotes around JSON and wildcards.',
    });
  }
  return action(args, terminal);
}

function load(args: Arguments, terminal: Terminal, install?: Installer): Project {
  terminal.showsStackTraces = args.has('show-stacktrace');
  const warned = new Set<string>();
  const warn = (message: string) =>
    warned.size < warned.add(message).size && terminal.log('warning', message);
  const project = loadProject(
    {
      project: args.text('config-file'),
      params: objectValue(args, 'params'),
      set: settingOverrides(args),
    },
    warn,
    install,
  );
  const { logLevel, showStacktrace } = project.settings;
  terminal.showsStackTraces ||= showStacktrace;
  if (logLevel === 'debug' || logLevel === 'warning' || logLevel === 'error')
    terminal.level = logLevel;
  return project;
}

function optionsOf(args: Arguments, terminal: Terminal): TransformOptions {
  return {
    select: listValue(args, 'selector'),
    force: args.has('force'),
    skipHashing: args.has('skip-hashing'),
    graph: args.has('show-graph'),
    signal: stopSignal(),
    onNotice: ({ level, message }) => terminal.log(level, message),
    onDebug: (title, preview) => terminal.print(`${printable(title)}\n${previewText(preview)}\n`),
  };
}

export function previewText({ columns, rows }: Preview): string {
  const lines = [columns, ...rows].map((cells) => cells.map(printable));
  const widths = columns.map((_, at) => Math.max(...lines.map((cells) => cells[at]?.length ?? 0)));
  return lines
    .map(
      (cells) =>
        `${cells
          .map((cell, at) => cell.padEnd(widths[at] ?? 0))
          .join('  ')
          .trimEnd()}\n`,
    )
    .join('');
}

async function transform(args: Arguments, terminal: Terminal): Promise<number> {
  const startedAt = new Date();
  const resultsFile = args.text('results-file');
  if (resultsFile) ensureWritable(resultsFile);
  const project = load(args, terminal);
  const progress = await showProgress(terminal);
  const result = await runProject(project, {
    ...optionsOf(args, terminal),
    onProgress: progress.update,
  }).finally(progress.stop);
  if (resultsFile) {
    const facts = {
      started_at: startedAt.toISOString(),
      completed_at: new Date().toISOString(),
      runtime_sec: (Date.now() - startedAt.getTime()) / 1000,
      working_dir: project.file.folder,
      config_file: resolve(project.file.path),
      output_dir: project.settings.outputDir,
      row_counts: result.rowCounts,
    };
    replaceFile(resultsFile, `${JSON.stringify(facts, null, 2)}\n`);
  }
  if (result.wasCurrent) {
    terminal.print('transform: nothing has changed since the last run. -f runs it anyway.\n');
    return EXIT.nothingToDo;
  }
  const lines = table(
    terminal.style,
    ['File', 'Rows'],
    result.outputs.map(({ file, rows }) => [printable(file), formatCount(rows)]),
  );
  terminal.print(
    `${lines.join('\n')}\n\ntransform: wrote ${plural(result.outputs.length, 'file')}.\n`,
  );
  return EXIT.ok;
}

async function compile(args: Arguments, terminal: Terminal): Promise<number> {
  const file = await compileProject(load(args, terminal), optionsOf(args, terminal));
  return told(terminal, `The project compiles. Wrote ${file}.`);
}

function deps(args: Arguments, terminal: Terminal): number {
  return told(
    terminal,
    `Installed ${plural(load(args, terminal, installPackage).files.length - 1, 'package')}.`,
  );
}

function init(args: Arguments, terminal: Terminal): number {
  const files = startProject(args.operands[1] ?? '.');
  return told(terminal, `Wrote ${files.join(', ')}. Next: lightbeam transform -c ${files[0]}`);
}

function clean(args: Arguments, terminal: Terminal): number {
  return told(terminal, `Removed ${plural(cleanProject(load(args, terminal)).length, 'file')}.`);
}

function told(terminal: Terminal, message: string): number {
  terminal.print(`${printable(message)}\n`);
  return EXIT.ok;
}
