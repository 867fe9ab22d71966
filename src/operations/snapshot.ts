import { inParallel } from '../api/pool.js';
import { asLookupFailure } from '../api/remote-keys.js';
import type { Config } from '../config/settings.js';
import { ApiError } from '../errors.js';
import { ensureWritable } from '../records/output-file.js';
import { writeSnapshot } from '../state/snapshot.js';
import { withConnection } from '../workspace/connect.js';
import type { ConnectOptions } from '../workspace/options.js';

export interface SnapshotOptions extends ConnectOptions {
  /** The file to write. */
  out: string;
}

/** Saves the API's model and descriptor values, and no other data, for `validate` to use offline. */
export async function snapshot(
  config: Config,
  options: SnapshotOptions,
): Promise<{ endpoints: number; descriptorValues: number }> {
  ensureWritable(options.out);
  // What is committed must not come from yesterday's cache.
  return withConnection(config, { ...options, freshMetadata: true }, async (connection) => {
    const { model, metadata, version, descriptors, pager, monitor, client } = connection;
    await client.signIn();
    const values = new Map<string, string[]>();
    const types = [...model.resources.values()].filter((resource) => resource.isDescriptor);
    await inParallel(types, pager.concurrency, async (type) => {
      try {
        values.set(type.id, await descriptors.fresh(type));
      } catch (error) {
        const failure = asLookupFailure(error);
        if (failure instanceof ApiError) throw failure;
        if (failure.outcome.gaveUp)
          throw new ApiError(`Cannot read ${type.name}. ${failure.message}`, {
            hint: 'Try again later.',
          });
        monitor.warn(
          `Cannot read ${type.name} (${failure.message}), so its values will go unchecked offline.`,
        );
      }
    });
    writeSnapshot(options.out, { apiVersion: version.text, metadata, values });
    return {
      endpoints: model.resources.size,
      descriptorValues: [...values.values()].flat().length,
    };
  });
}
