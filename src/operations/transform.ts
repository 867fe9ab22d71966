import type { Config } from '../config/settings.js';
import { SetupError } from '../errors.js';
import type { RunResult } from '../findings/result.js';
import { say } from '../text/message.js';
import type { Project } from '../transform/project/project.js';
import type { ProjectRunOptions } from '../transform/transform.js';
import type { Workspace } from '../workspace/connect.js';
import type { ConnectOptions, RunOptions } from '../workspace/options.js';
import { beforeData, redactingErrors } from '../workspace/redacting.js';

// The transform's code is imported on demand, so that a program that only loads does not wait for it.

/** Which project to read, and how. */
export interface ProjectChoice {
  /** The project file. By default earthmover.yaml or earthmover.yml. */
  project?: string | undefined;
  /** Values for `${NAME}`. As in earthmover, the environment wins over these. */
  params?: Readonly<Record<string, string>> | undefined;
  /** Overrides by dotted path, such as `config.output_dir`. */
  set?: Readonly<Record<string, string>> | undefined;
}

export interface TransformOptions extends ProjectChoice, Omit<RunOptions, 'select' | 'exclude'> {
  /** Parts of node names. Only the destinations that they lead to are written. */
  select?: readonly string[] | undefined;
  /** Runs even if nothing has changed. */
  force?: boolean | undefined;
  /** Neither reads nor writes the project's state file. */
  skipHashing?: boolean | undefined;
  /** Treats warnings as errors. */
  strict?: boolean | undefined;
  /** Gives `validate.rules`, and the API whose model a conform mapping follows. */
  config?: Config | undefined;
  /** A snapshot file to take that model from instead. */
  offline?: string | undefined;
}

/** Makes a project's destinations from its sources. No file is replaced until all are complete. */
export function transform(options: TransformOptions = {}): Promise<RunResult> {
  return redactingErrors(options, async () => {
    const project = await openProject(options);
    return transformOpened(project, {
      ...options,
      rules: options.config?.validate.rules,
      withModel: (work) => withModel(options, work),
    });
  });
}

export async function openProject(options: ProjectChoice & ConnectOptions): Promise<Project> {
  const { readProject } = await import('../transform/project/project.js');
  const warn = (message: string) => options.onNotice?.({ level: 'warning', message });
  return beforeData(() => readProject(options, warn));
}

export async function transformOpened(
  project: Project,
  options: ProjectRunOptions,
): Promise<RunResult> {
  const { transformProject } = await import('../transform/transform.js');
  return redactingErrors(options, () => transformProject(project, options));
}

/** Lends the Ed-Fi model to `work`, from a snapshot or else from the API. */
export async function withModel<T>(
  options: Pick<TransformOptions, 'config' | 'offline'> & RunOptions,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const { config, offline } = options;
  if (offline) {
    const { loadConfig } = await import('../config/read.js');
    const { offlineWorkspace } = await import('../workspace/offline.js');
    return work(
      beforeData(() => offlineWorkspace(config ?? loadConfig({ file: false }), offline, options)),
    );
  }
  if (config)
    return (await import('../workspace/connect.js')).withConnection(config, options, work);
  throw new SetupError(say`A conform mapping needs the Ed-Fi model.`, {
    hint: say`Give the option config, or a snapshot as offline.`,
  });
}
