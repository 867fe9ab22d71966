import { useSnapshot } from '../api/ods-snapshot.js';
import { inParallel } from '../api/pool.js';
import type { Config } from '../config/settings.js';
import type { RunResult } from '../findings/result.js';
import { Tally } from '../findings/tally.js';
import { type Connection, withConnection } from '../workspace/connect.js';
import { Selection } from '../workspace/endpoints.js';
import type { RunOptions } from '../workspace/options.js';
import { withPartialResult } from '../workspace/run-result.js';
import { readCollection } from './collection.js';
import { type Filter, filtersFor, type QueryOptions } from './filter.js';
import { reportUnreadable } from './read-failure.js';

export interface CountOptions extends RunOptions, QueryOptions {}

/** Counts each endpoint's records as `succeeded`. One that cannot be read has `failed` 1. */
export function count(config: Config, options: CountOptions = {}): Promise<RunResult> {
  return withConnection(config, options, async (connection) => {
    const filters = await filtersFor(
      connection,
      new Selection(connection, options).covered(),
      options.query,
    );
    const tally = new Tally('count', options, connection.model);
    for (const { resource } of filters) tally.of(resource.name);
    await connection.client.signIn();
    await useSnapshot(connection.client, config.edfi_api.use_snapshot);
    const countOne = async (filter: Filter) => {
      try {
        tally.of(filter.resource.name).succeeded = await countRows(connection, filter);
      } catch (error) {
        reportUnreadable(tally, filter.resource, error);
      }
    };
    return withPartialResult(
      () => tally.result(),
      () => inParallel(filters, connection.pager.concurrency, countOne),
    );
  });
}

/** The server's own count cannot be trusted with a filter that it may have ignored. */
async function countRows(connection: Connection, filter: Filter): Promise<number> {
  const stated = filter.isEmpty ? await connection.pager.count(filter.listing) : undefined;
  if (stated !== undefined) return stated;
  let total = 0;
  await readCollection(connection, filter.listing, {
    take(rows) {
      total += rows.filter(({ value }) => filter.matches(value)).length;
    },
    restart() {
      total = 0;
    },
  });
  return total;
}
