import { join } from 'node:path';
import { useSnapshot } from '../api/ods-snapshot.js';
import { inParallel } from '../api/pool.js';
import type { Config } from '../config/settings.js';
import type { RunResult } from '../findings/result.js';
import { Tally } from '../findings/tally.js';
import { ensureWritable } from '../records/output-file.js';
import type { Ledger } from '../state/ledger.js';
import { safe, say } from '../text/message.js';
import { type Connection, withConnection } from '../workspace/connect.js';
import { Selection } from '../workspace/endpoints.js';
import type { RunOptions } from '../workspace/options.js';
import { requireStateDir, withLedger, withPartialResult } from '../workspace/run-result.js';
import { Fetcher } from './fetch/fetcher.js';
import { ReferenceFollower } from './fetch/follow.js';
import { Incremental } from './fetch/incremental.js';
import type { ProjectionOptions } from './fetch/projection.js';
import { filtersFor, type QueryOptions } from './filter.js';

export interface FetchOptions extends RunOptions, QueryOptions, ProjectionOptions {
  /** The folder to write to. By default `data_dir`. */
  out?: string | undefined;
  /** Fetches only what has changed since the last incremental fetch to the same file. */
  incremental?: boolean | undefined;
  /** Also fetches what the records refer to, transitively. */
  followRefs?: boolean | undefined;
}

/** Writes what the API holds to `{endpoint}.jsonl` files. */
export async function fetchRecords(config: Config, options: FetchOptions = {}): Promise<RunResult> {
  if (options.incremental) requireStateDir(config, 'An incremental fetch');
  return withConnection(config, options, async (connection) => {
    const selection = new Selection(connection, options);
    const filters = await filtersFor(connection, selection.covered(), options.query);
    const folder = options.out ?? config.data_dir;
    ensureWritable(join(folder, 'fetched.jsonl'));
    const tally = new Tally('fetch', options, connection.model);
    for (const { resource } of filters) tally.of(resource.name);
    await connection.client.signIn();
    await useSnapshot(connection.client, config.edfi_api.use_snapshot);

    async function work(ledger?: Ledger): Promise<void> {
      const follower = options.followRefs
        ? new ReferenceFollower(connection, selection.excludes)
        : undefined;
      const incremental = ledger && (await prepareIncremental(connection, ledger, options));
      const fetcher = new Fetcher(connection, tally, { ...options, folder, follower, incremental });
      connection.monitor.begin('Fetching');
      try {
        await inParallel(filters, connection.pager.concurrency, (filter) => fetcher.fetch(filter));
        if (follower) await fetcher.followReferences(follower);
      } finally {
        fetcher.abandon();
      }
    }
    const result = () => tally.result();
    return options.incremental
      ? withLedger(connection, result, work)
      : withPartialResult(result, work);
  });
}

async function prepareIncremental(
  connection: Connection,
  ledger: Ledger,
  options: FetchOptions,
): Promise<Incremental | undefined> {
  const { followRefs } = options;
  const incremental = followRefs ? undefined : await Incremental.begin(connection, ledger, options);
  if (incremental) return incremental;
  const reason = followRefs
    ? 'Following references needs whole records'
    : 'This API has no change versions';
  connection.monitor.warn(say`${safe(reason)}, so the fetch is not incremental.`);
  return undefined;
}
