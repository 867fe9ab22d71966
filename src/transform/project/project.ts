import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bytes, positive } from '../../config/kinds.js';
import { SETTINGS } from '../../config/settings.js';
import { SetupError } from '../../errors.js';
import { ProjectFile } from './document.js';
import { type Entry, merged, overridden } from './entry.js';
import { displayPath, Options } from './options.js';
import { Templates } from './templates.js';

export interface ProjectOptions {
  /** The project file. By default earthmover.yaml or earthmover.yml. */
  project?: string | undefined;
  /** Values for `${NAME}`. As in earthmover, the environment wins over these. */
  params?: Readonly<Record<string, string>> | undefined;
  /** Overrides by dotted path, such as `config.output_dir`. */
  set?: Readonly<Record<string, string>> | undefined;
}

export interface Project {
  file: ProjectFile;
  /** The project's own file, then its packages'. */
  files: ProjectFile[];
  /** The contents of all `files`, merged. */
  root: Options;
  settings: ReturnType<typeof settingsOf>;
  templates: Templates;
  /** Whether the handler is named in the project's own file, and not only by a package. */
  isOwnHandler(handler: Options): boolean;
}

/** Puts a package into its folder. Returns the folder that its own local packages start from. */
export type Installer = (
  request: Options,
  folder: string,
  home: string,
  timeoutSeconds: number,
) => string;

const DEEPEST_PACKAGE = 16;

export function readProject(
  options: ProjectOptions,
  warn: (message: string) => void,
  install?: Installer,
): Project {
  const params = new Map(Object.entries(options.params ?? {}));
  for (const [name, value] of params) {
    if (Object.hasOwn(process.env, name) && process.env[name] !== value)
      warn(
        `The environment variable ${name} wins over the parameter of that name, as in earthmover.`,
      );
  }
  const templates = new Templates(params);
  const file = new ProjectFile(
    options.project || (projectFileIn('.') ?? noProject()),
    templates,
    warn,
  );
  const withOverrides = (entry: Entry) =>
    Object.entries(options.set ?? {}).reduce(
      (changed, [path, text]) => overridden(changed, path.split('.'), text, file.folder),
      entry,
    );
  file.declare();
  const own = withOverrides(file.render());
  const settings = settingsOf(new Options(own, '').get('config'), file.folder);

  const packagesOf = (entry: Entry, folder: string, home: string, depth: number): ProjectFile[] =>
    (new Options(entry, '').get('packages')?.children() ?? []).flatMap((child) => {
      const request = child.labelled(`package ${child.name}`);
      if (!/^\w[\w. -]*$/.test(request.name))
        request.fail('its name must be one that a folder can have.');
      if (depth > DEEPEST_PACKAGE) request.fail('packages include each other in a circle.');
      const target = join(folder, 'packages', request.name);
      const itsHome = install?.(request, target, home, settings.gitTimeout) ?? target;
      const path =
        projectFileIn(target) ??
        request.fail(
          `${displayPath(target)} has no earthmover.yaml.`,
          install ? 'Check its path.' : 'Run lightbeam transform deps.',
        );
      const found = new ProjectFile(displayPath(path), templates, warn);
      found.declare();
      return [found, ...packagesOf(found.render(), target, itsHome, depth + 1)];
    });
  const packages = packagesOf(own, file.folder, file.folder, 0);
  // Rendered again, as all parameter defaults are known only now. An earlier file wins.
  const files = [file, ...packages];
  const whole =
    packages.length === 0
      ? own
      : withOverrides(
          files.map((each) => each.render()).reduce((over, base) => merged(base, over)),
        );
  const ownHandlers = handlersIn(own);
  const isOwnHandler = (handler: Options) =>
    handler.entry.folder === file.folder && ownHandlers.includes(handler.text());
  return { file, files, root: new Options(whole, ''), settings, templates, isOwnHandler };
}

function handlersIn({ key, content }: Entry): string[] {
  if (typeof content === 'string') return key === 'handler' ? [content] : [];
  return [...(content?.values() ?? [])].flatMap(handlersIn);
}

function projectFileIn(folder: string): string | undefined {
  return ['earthmover.yaml', 'earthmover.yml']
    .map((name) => join(folder, name))
    .find((path) => existsSync(path));
}

function noProject(): never {
  throw new SetupError('There is no earthmover.yaml in this folder.', {
    hint: 'Name the project file, or start one with lightbeam transform init.',
  });
}

/** Only the project's own `config` counts, never a package's. Unknown keys are common, and ignored. */
function settingsOf(config: Options | undefined, folder: string) {
  const filled = (key: string) => (config?.get(key)?.text() ? config.get(key) : undefined);
  return {
    outputDir: filled('output_dir')?.path() ?? displayPath(folder),
    stateFile: filled('state_file')?.path(),
    tmpDir: filled('tmp_dir')?.path() ?? tmpdir(),
    logLevel: config?.get('log_level')?.text().toLowerCase(),
    showGraph: !!config?.isOn('show_graph'),
    showStacktrace: !!config?.isOn('show_stacktrace'),
    gitTimeout: config?.get('git_auth_timeout')?.as(positive) ?? 60,
    spillSize: config?.get('spill_size')?.as(bytes),
    rules: levelsIn(config?.get('rules')),
    explicitLiterals: !!config?.isOn('explicit_literals'),
    allowHandlers: !!config?.isOn('allow_handlers'),
  };
}

/** `config.rules`, which is read as `validate.rules` is. */
function levelsIn(rules: Options | undefined) {
  if (!rules) return {};
  const levels = rules
    .children()
    .map((rule) => [rule.name, { value: rule.text(), origin: rule.place }] as const);
  return SETTINGS.validate.rules.kind.read(
    { value: new Map(levels), origin: rules.place },
    'config.rules',
  );
}
