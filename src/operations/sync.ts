import { resolve } from 'node:path';
import type { DeleteLimit } from '../config/kinds.js';
import type { Config } from '../config/settings.js';
import type { RunResult } from '../findings/result.js';
import { type Connection, withConnection } from '../run/connect.js';
import { requireStateDir, withLedger } from '../run/outcome.js';
import type { Ledger } from '../state/ledger.js';
import { Deletion, type GateOptions } from './delete/deletion.js';
import { Load, type LoadOptions, type Upstream } from './send/load.js';
import { DataSet } from './sync/data-set.js';
import { tooMany, unsoundRun } from './sync/guards.js';
import { Withdrawals } from './sync/withdrawals.js';

export interface SyncOptions extends LoadOptions, GateOptions {
  /** Replaces the guard of 10%: a number of records in all, or a share of each endpoint's. */
  maxDelete?: DeleteLimit | undefined;
}

/** Validates, sends, and then deletes what this data set delivered before and no longer holds. */
export async function sync(config: Config, options: SyncOptions = {}): Promise<RunResult> {
  requireStateDir(config, 'sync');
  return withConnection(config, options, (connection) => syncOver(connection, options));
}

export function syncOver(
  connection: Connection,
  options: SyncOptions,
  upstream?: Upstream,
): Promise<RunResult> {
  const { config } = connection;
  const limit = options.maxDelete ?? config.sync.max_delete;
  const name = config.sync.name ?? resolve(config.data_dir);

  const load = new Load(connection, 'sync', options, upstream);
  const deletion = new Deletion(connection, 'delete', options);
  let hasSent = false;

  async function work(ledger: Ledger): Promise<void> {
    if (!(await load.validate())) return;
    const dataSet = new DataSet(connection, ledger, name, !!options.dryRun);
    await load.send(ledger, dataSet);
    hasSent = true;
    const holdings = [...dataSet.holdings.values()];
    if (holdings.every(({ leavers }) => leavers.length === 0)) return;
    deletion.refusal = unsoundRun(load.result());
    if (deletion.refusal) return;

    connection.monitor.begin('Looking up');
    const searches = holdings
      .toReversed()
      .map((each) => new Withdrawals(connection, each, deletion));
    for (const search of searches) await search.collect();
    if (!(await deletion.carryOut(ledger, (plan) => tooMany(plan, holdings, limit)))) return;
    for (const search of searches) search.settleClaims();
  }

  function result(): RunResult {
    if (!hasSent) return load.result();
    const { refusal, ...deleted } = deletion.result();
    return { ...load.result(), deletion: deleted, ...(refusal && { refusal }) };
  }

  return withLedger(connection, result, async (ledger) => {
    try {
      await work(ledger);
    } finally {
      deletion.list.close();
      load.finish();
    }
  });
}
