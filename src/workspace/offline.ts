import { ReadFailure } from '../api/rows.js';
import type { Config } from '../config/settings.js';
import { compileModel } from '../model/compile.js';
import { ServerVersion } from '../model/server.js';
import { readSnapshot } from '../state/snapshot.js';
import { say } from '../text/message.js';
import type { Workspace } from './connect.js';
import { Monitor } from './monitor.js';
import type { RunOptions } from './options.js';

/** A workspace that reads from a snapshot file in place of the API. */
export function offlineWorkspace(config: Config, file: string, options: RunOptions): Workspace {
  const { apiVersion, metadata, values } = readSnapshot(file);
  return {
    config,
    model: compileModel(metadata, config),
    version: new ServerVersion(apiVersion),
    monitor: new Monitor(options),
    pager: undefined,
    descriptors: {
      cached: () => undefined,
      async fresh({ id }) {
        const list = values.get(id);
        if (!list) throw ReadFailure.because(say`The snapshot does not have this type.`);
        return list;
      },
    },
  };
}
