import type { Config } from '../config/settings.js';
import type { RunResult } from '../findings/result.js';
import type { WatchOptions } from '../transform/context.js';
import { Origins } from '../transform/destinations/origins.js';
import type { Project } from '../transform/project/project.js';
import { transformProject } from '../transform/transform.js';
import { withConnection } from '../workspace/connect.js';
import { requireStateDir } from '../workspace/run-result.js';
import { sendOver } from './send.js';
import { type SyncOptions, syncOver } from './sync.js';

export interface LoadProjectOptions extends SyncOptions, Pick<WatchOptions, 'onDebug'> {
  /** Also deletes what has left the sources. */
  sync: boolean;
}

/** Transforms into `data_dir`, validates, and sends or syncs. */
export function transformAndLoad(
  config: Config,
  project: Project,
  options: LoadProjectOptions,
): Promise<RunResult> {
  if (options.sync) requireStateDir(config, 'run --sync');
  return withConnection(config, options, async (connection) => {
    const origins = new Origins();
    const intoDataDir = {
      ...project,
      settings: { ...project.settings, outputDir: config.data_dir },
    };
    // It always runs: the origins come from it, and the ledger already spares what is unchanged.
    const { records, sources } = await transformProject(intoDataDir, {
      ...options,
      select: [],
      skipHashing: true,
      origins,
      withModel: (work) => work(connection),
    });
    const upstream = {
      result: { ...records, dryRun: false, sources },
      sourceOf: origins.of.bind(origins),
    };
    return options.sync
      ? syncOver(connection, options, upstream)
      : sendOver(connection, { ...options, validate: true }, upstream);
  });
}
