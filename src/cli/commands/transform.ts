import { resolve } from 'node:path';
import { oneOf, whole } from '../../config/kinds.js';
import { findConfigFile, loadConfig } from '../../config/read.js';
import { SetupError } from '../../errors.js';
import { stringify } from '../../json/value.js';
import { toHost } from '../../python/host-values.js';
import { str } from '../../python/printing.js';
import { ensureWritable, replaceFile } from '../../records/output-file.js';
import { resourcesOf, resultsText } from '../../report/results-file.js';
import { renderTerminal } from '../../report/terminal.js';
import { printable } from '../../report/text.js';
import { didYouMean } from '../../text/nearest.js';
import { plural } from '../../text/words.js';
import { cleanProject, compileProject, startProject } from '../../transform/housekeeping.js';
import { inspectNode } from '../../transform/inspect.js';
import { installPackage } from '../../transform/project/packages.js';
import type { Installer, Project } from '../../transform/project/project.js';
import { type TransformOptions, transformProject } from '../../transform/transform.js';
import type { Workspace } from '../../workspace/connect.js';
import type { RunOptions } from '../../workspace/options.js';
import type { Arguments } from '../arguments.js';
import { EXIT } from '../exit.js';
import { showProgress } from '../progress.js';
import { openProject, previewText } from '../project.js';
import { stopSignal } from '../signals.js';
import type { Terminal } from '../terminal.js';
import { listValue, objectValue, settingOverrides, valueOfKind } from '../values.js';

type Action = (args: Arguments, terminal: Terminal) => Promise<number> | number;

const ACTIONS = new Map<string, Action>(
  Object.entries({ run: transform, compile, deps, init, clean, inspect }),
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

  const options = { project: args.text('config-file'), set: settingOverrides(args) };
  const project = openProject(args, terminal, options, install);
  const { logLevel, showStacktrace } = project.settings;
  terminal.showsStackTraces ||= showStacktrace;
  if (logLevel === 'debug' || logLevel === 'warning' || logLevel === 'error')
    terminal.level = logLevel;
  return project;
}

function optionsOf(args: Arguments, terminal: Terminal): TransformOptions {
  const watch: RunOptions = {
    signal: stopSignal(),
    onNotice: ({ level, message }) => terminal.log(level, message),
  };
  return {
    ...watch,
    withModel: (work) => withModel(args, watch, work),
    select: listValue(args, 'selector'),
    force: args.has('force'),
    skipHashing: args.has('skip-hashing'),
    graph: args.has('show-graph'),
    onDebug: (title, preview) => terminal.print(previewText(preview, title)),
  };
}

async function withModel<T>(
  args: Arguments,
  options: RunOptions,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const snapshot = args.text('offline');
  const file = args.text('api-config') ?? findConfigFile();
  if (!file && !snapshot) {
    throw new SetupError(
      'A conform mapping needs the Ed-Fi model, and there is no lightbeam.yaml here.',
      { hint: 'Name one with --api-config, or a snapshot with --offline.' },
    );
  }
  const config = loadConfig({ file: file ?? false, params: objectValue(args, 'params') });
  if (snapshot)
    return work(
      (await import('../../workspace/offline.js')).offlineWorkspace(config, snapshot, options),
    );
  return (await import('../../workspace/connect.js')).withConnection(config, options, work);
}

async function transform(args: Arguments, terminal: Terminal): Promise<number> {
  const startedAt = new Date();
  const resultsFile = args.text('results-file');
  if (resultsFile) ensureWritable(resultsFile);
  const project = load(args, terminal);
  const progress = await showProgress(terminal);
  const result = await transformProject(project, {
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
      sources: result.sources,
      resources: resourcesOf(result.records),
      results_version: 1,
    };
    replaceFile(resultsFile, resultsText(facts));
  }
  if (result.wasCurrent) {
    terminal.print('transform: nothing has changed since the last run. -f runs it anyway.\n');
    return EXIT.nothingToDo;
  }
  terminal.print(renderTerminal(result.records, terminal.style));
  return result.records.totals.failed > 0 ? EXIT.failed : EXIT.ok;
}

async function inspect(args: Arguments, terminal: Terminal): Promise<number> {
  const name = args.operands[1];
  if (!name)
    throw new SetupError('inspect needs the name of a node.', {
      hint: 'As in lightbeam transform inspect roster.',
    });
  const format = valueOfKind(args, 'format', oneOf(['table', 'json']));
  const count = valueOfKind(args, 'rows', whole(1)) ?? 10;
  const { columns, rows } = await inspectNode(load(args, terminal), name, count, {
    ...optionsOf(args, terminal),
    onDebug: undefined,
  });
  const records = rows.map(({ cells }) =>
    printable(
      stringify(
        Object.fromEntries(columns.map((column, at) => [column, toHost(cells[at] ?? null)])),
      ),
    ),
  );
  terminal.print(
    format === 'json'
      ? `[${records.join(',\n ')}]\n`
      : previewText({ columns: [...columns], rows: rows.map(({ cells }) => cells.map(str)) }),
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
