import { resolve } from 'node:path';
import { oneOf, whole } from '../../config/kinds.js';
import { findConfigFile, loadConfig } from '../../config/read.js';
import type { Config } from '../../config/settings.js';
import { SetupError } from '../../errors.js';
import { stringify } from '../../json/value.js';
import { transformOpened, withModel } from '../../operations/transform.js';
import { toHost } from '../../python/host-values.js';
import { str } from '../../python/printing.js';
import { printable } from '../../report/text.js';
import { renderTransformResults } from '../../report/transform-results.js';
import { didYouMean } from '../../text/nearest.js';
import { plural } from '../../text/words.js';
import { cleanProject } from '../../transform/clean.js';
import { compileProject } from '../../transform/compile.js';
import { inspectNode } from '../../transform/inspect.js';
import { installPackage } from '../../transform/project/packages.js';
import type { Installer, Project } from '../../transform/project/project.js';
import { startProject } from '../../transform/starter.js';
import type { ProjectRunOptions } from '../../transform/transform.js';
import type { RunOptions } from '../../workspace/options.js';
import { beforeData } from '../../workspace/redacting.js';
import type { Arguments } from '../arguments.js';
import { commonOptions } from '../configure.js';
import { EXIT, exitCodeOf } from '../exit.js';
import { performJob } from '../perform.js';
import { openProject, previewText } from '../project.js';
import type { Terminal } from '../terminal.js';
import { objectValue, settingOverrides, valueOfKind } from '../values.js';

type Action = (args: Arguments, terminal: Terminal) => Promise<number> | number;

const ACTIONS = new Map<string, Action>(
  Object.entries({ run: transform, compile, deps, init, clean, inspect }),
);

/** Other actions refuse these, so that nobody counts on a report or a redaction that never happens. */
const RUN_ONLY_FLAGS = ['report', 'redact'];

export async function execute(args: Arguments, terminal: Terminal): Promise<number> {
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
  const idle = name === 'run' ? undefined : RUN_ONLY_FLAGS.find((flag) => args.has(flag));
  if (idle) {
    throw new SetupError(`--${idle} does not apply to transform ${name}.`, {
      hint: name === 'inspect' ? 'It prints whole rows, and writes nothing.' : 'It reads no data.',
    });
  }
  return action(args, terminal);
}

function open(args: Arguments, terminal: Terminal, install?: Installer): Project {
  terminal.showsStackTraces = args.has('show-stacktrace');

  const options = { project: args.text('config-file'), set: settingOverrides(args) };
  const project = openProject(args, terminal, options, install);
  const { logLevel, showStacktrace } = project.settings;
  terminal.showsStackTraces ||= showStacktrace;
  if (logLevel === 'debug' || logLevel === 'warning' || logLevel === 'error')
    terminal.level = logLevel;
  return project;
}

function optionsOf(
  args: Arguments,
  options: RunOptions,
  print: (text: string) => void,
): ProjectRunOptions {
  return {
    ...options,
    withModel: (work) => withModel({ ...options, ...beforeData(() => modelSource(args)) }, work),
    strict: args.has('strict'),
    rules: ruleLevels(args),
    force: args.has('force'),
    skipHashing: args.has('skip-hashing'),
    graph: args.has('show-graph'),
    onDebug: (title, preview) => print(previewText(preview, title)),
  };
}

/** A transform needs no lightbeam.yaml, so one that merely lies here and cannot be read is passed over. */
function ruleLevels(args: Arguments): Config['validate']['rules'] {
  const overrides = Object.entries(settingOverrides(args)).filter(([key]) =>
    key.startsWith('validate.rules.'),
  );
  const levelsIn = (file: string | false) =>
    loadConfig({ file, params: objectValue(args, 'params'), set: Object.fromEntries(overrides) })
      .validate.rules;
  const named = args.text('api-config');
  try {
    return levelsIn(named ?? findConfigFile() ?? false);
  } catch (error) {
    if (named || !(error instanceof SetupError)) throw error;
    return levelsIn(false);
  }
}

/** Called only for a project with a conform mapping, since no other needs a lightbeam.yaml. */
function modelSource(args: Arguments): { config: Config; offline: string | undefined } {
  const offline = args.text('offline');
  const file = args.text('api-config') ?? findConfigFile();
  if (!file && !offline) {
    throw new SetupError(
      'A conform mapping needs the Ed-Fi model, and there is no lightbeam.yaml here.',
      { hint: 'Name one with --api-config, or a snapshot with --offline.' },
    );
  }
  return {
    config: loadConfig({ file: file ?? false, params: objectValue(args, 'params') }),
    offline,
  };
}

function transform(args: Arguments, terminal: Terminal): Promise<number> {
  let project: Project | undefined;
  return performJob(args, terminal, {
    prepare(outputs) {
      const opened = open(args, terminal);
      project = opened;
      return (options) =>
        transformOpened(
          opened,
          optionsOf(args, options, (text) => outputs.say(text)),
        );
    },
    exitCodeOf: (result) => exitCodeOf(result, 'any'),
    resultsText: (result, facts) =>
      renderTransformResults(result, {
        ...facts,
        folder: project?.file.folder,
        file: project && resolve(project.file.path),
        outputDir: project?.settings.outputDir,
      }),
  });
}

async function inspect(args: Arguments, terminal: Terminal): Promise<number> {
  const name = args.operands[1];
  if (!name)
    throw new SetupError('inspect needs the name of a node.', {
      hint: 'As in lightbeam transform inspect roster.',
    });
  const format = valueOfKind(args, 'format', oneOf(['table', 'json']));
  const count = valueOfKind(args, 'rows', whole(1)) ?? 10;
  const { columns, rows } = await inspectNode(
    open(args, terminal),
    name,
    count,
    commonOptions(args, terminal),
  );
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
  const file = await compileProject(
    open(args, terminal),
    optionsOf(args, commonOptions(args, terminal), (text) => terminal.print(text)),
  );
  return told(terminal, `The project compiles. Wrote ${file}.`);
}

function deps(args: Arguments, terminal: Terminal): number {
  return told(
    terminal,
    `Installed ${plural(open(args, terminal, installPackage).files.length - 1, 'package')}.`,
  );
}

function init(args: Arguments, terminal: Terminal): number {
  const files = startProject(args.operands[1] ?? '.');
  return told(terminal, `Wrote ${files.join(', ')}. Next: lightbeam transform -c ${files[0]}`);
}

function clean(args: Arguments, terminal: Terminal): number {
  return told(terminal, `Removed ${plural(cleanProject(open(args, terminal)).length, 'file')}.`);
}

function told(terminal: Terminal, message: string): number {
  terminal.print(`${printable(message)}\n`);
  return EXIT.ok;
}
