import type { Config } from '../config/settings.js';
import type { RunResult } from '../findings/result.js';
import type { WatchOptions } from '../transform/context.js';
import type { Project } from '../transform/project/project.js';
import { houseRulesOf } from '../validate/house-rules/on-demand.js';
import { type Connection, withConnection } from '../workspace/connect.js';
import { redactingErrors } from '../workspace/redacting.js';
import { requireStateDir } from '../workspace/run-result.js';
import type { Upstream } from './send/load.js';
import { sendOver } from './send.js';
import { type SyncOptions, syncOver } from './sync.js';
import { openProject, type ProjectChoice, transformOpened } from './transform.js';

export interface RunProjectOptions extends SyncOptions, ProjectChoice {
  /** Also deletes what has left the sources. */
  sync?: boolean | undefined;
}

/** Transforms a project into `data_dir`, validates, and sends or syncs. */
export function run(config: Config, options: RunProjectOptions = {}): Promise<RunResult> {
  return redactingErrors(options, async () =>
    runOpened(config, await openProject(options), options),
  );
}

export function runOpened(
  config: Config,
  project: Project,
  options: RunProjectOptions & WatchOptions,
): Promise<RunResult> {
  if (options.sync) requireStateDir(config, 'run --sync');
  return withConnection(config, options, async (connection) => {
    // A faulty schema should not cost a whole transform before it is noticed.
    await houseRulesOf(connection);
    const upstream = await transformIntoDataDir(connection, project, options);
    return options.sync
      ? syncOver(connection, options, upstream)
      : sendOver(connection, { ...options, validate: true }, upstream);
  });
}

/** The transform always runs: findings need its source rows, and the ledger spares what is unchanged. */
async function transformIntoDataDir(
  connection: Connection,
  project: Project,
  options: WatchOptions,
): Promise<Upstream> {
  const origins = new (await import('../transform/destinations/origins.js')).Origins();
  const settings = { ...project.settings, outputDir: connection.config.data_dir };
  const result = await transformOpened(
    { ...project, settings },
    {
      ...options,
      rules: connection.config.validate.rules,
      select: [],
      skipHashing: true,
      origins,
      withModel: (work) => work(connection),
    },
  );
  return {
    result: { ...result, dryRun: false },
    sourceOf: (location) => origins.of(location),
    nodeOf: (file) => origins.nodeOf(file),
  };
}
