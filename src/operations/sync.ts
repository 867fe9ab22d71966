import { resolve } from 'node:path';
import type { DeleteLimit } from '../config/kinds.js';
import type { Config } from '../config/settings.js';
import { SetupError } from '../errors.js';
import type { RunResult } from '../findings/result.js';
import type { Ledger } from '../state/ledger.js';
import { safe, say } from '../text/message.js';
import { type Connection, withConnection } from '../workspace/connect.js';
import type { EndpointData } from '../workspace/data-folder.js';
import { whileDeleting, whileSending, whileSyncing } from '../workspace/locks.js';
import { requireStateDir, withLedger } from '../workspace/run-result.js';
import { type DeletePlan, Deletion, type GateOptions } from './delete/deletion.js';
import { Load, type LoadOptions, type Upstream } from './send/load.js';
import { DataSet } from './sync/data-set.js';
import { DeleteCandidates } from './sync/delete-candidates.js';
import type { EndpointClaims } from './sync/endpoint-claims.js';
import { refusalAfterFailures, replacement, tooMany, withUnread } from './sync/guards.js';
import { lossesBehind } from './sync/lost-rows.js';
import { missingInputs, warnOfRenames } from './sync/missing-inputs.js';
import type { Reason } from './sync/not-deleted.js';
import { predecessors } from './sync/predecessors.js';

export interface SyncOptions extends LoadOptions, GateOptions {
  /** Replaces the guard of 10%: a number of records in all, or a share of each endpoint's. */
  maxDelete?: DeleteLimit | undefined;
  /** First takes over the claims of these data sets, given by number or by name. */
  adopt?: readonly (number | string)[] | undefined;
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
  if (options.dryRun && options.adopt?.length) {
    throw new SetupError(say`A dry run changes nothing, so it cannot adopt a data set.`, {
      hint: say`Adopt it with --max-delete 0, which deletes nothing, and then make the dry run.`,
    });
  }
  const run = new Sync(connection, options, upstream);
  return withLedger(
    connection,
    () => run.result(),
    (ledger) => run.perform(ledger),
  );
}

class Sync {
  private readonly load: Load;
  private readonly deletion: Deletion;
  private readonly limit: DeleteLimit | undefined;
  private hasSent = false;

  constructor(
    private readonly connection: Connection,
    private readonly options: SyncOptions,
    private readonly upstream: Upstream | undefined,
  ) {
    this.load = new Load(connection, 'sync', options, upstream);
    this.deletion = new Deletion(connection, 'delete', options);
    this.limit = options.maxDelete ?? connection.config.sync.max_delete;
  }

  result(): RunResult {
    if (!this.hasSent) return this.load.result();
    const { refusal, backup, ...deletion } = this.deletion.result();
    return {
      ...this.load.result(),
      deletion,
      ...(refusal && { refusal }),
      ...(backup && { backup }),
    };
  }

  perform(ledger: Ledger): Promise<void> {
    return this.load
      .perform(ledger, () => this.steps(ledger))
      .finally(() => this.deletion.list.close());
  }

  private async steps(ledger: Ledger): Promise<void> {
    const { connection } = this;
    const name = connection.config.sync.name ?? resolve(connection.config.data_dir);
    if (!(await this.load.validate())) return;
    await whileSyncing(connection, ledger, name, async () => {
      const dataSet = new DataSet(connection, ledger, name);
      this.adopt(dataSet);
      await whileSending(connection, ledger, () => this.send(ledger, dataSet));
      if (this.hasSent) await this.deleteWithdrawn(ledger, dataSet);
    });
  }

  private adopt({ dataSets, row }: DataSet): void {
    const others = (this.options.adopt ?? []).map((wanted) => dataSets.named(wanted, row));
    for (const other of others) {
      dataSets.adopt(other, row);
      this.connection.monitor.notice(
        'info',
        say`Took over the claims of data set ${safe(other.id)} (${safe(other.name)}).`,
      );
    }
  }

  private async send(ledger: Ledger, dataSet: DataSet): Promise<void> {
    const { load, connection } = this;
    await load.plan(ledger, dataSet);
    const missing = missingInputs(dataSet, connection.model, load.selection.includes);
    const errors = missing.filter(({ endpoint, problem }) => load.reportWhole(endpoint, problem));
    if (errors.length > 0) load.refuseUnlessSkipping();
    load.refusal ??= replacement(
      dataSet.endpointClaims,
      this.limit,
      this.options.maxDelete === undefined,
    );
    if (load.refusal) return;

    if (!connection.isDryRun)
      for (const endpointClaims of dataSet.endpointClaims) endpointClaims.claimUnchanged();
    warnOfRenames(dataSet, connection.monitor);
    await load.send(ledger, dataSet);
    this.hasSent = true;
    for (const { endpoint, problem } of predecessors(dataSet)) load.reportWhole(endpoint, problem);
  }

  private async deleteWithdrawn(ledger: Ledger, dataSet: DataSet): Promise<void> {
    const { connection, deletion } = this;
    const searches = dataSet.endpointClaims
      .toReversed()
      .map((endpointClaims) => new DeleteCandidates(connection, dataSet, endpointClaims, deletion));
    if (dataSet.endpointClaims.some(({ withdrawnRecords }) => withdrawnRecords.length > 0)) {
      const refusal = refusalAfterFailures(this.load.result(), dataSet.endpointClaims);
      if (refusal) {
        for (const search of searches) await search.collect('failures');
        if (searches.some(({ isComplete }) => !isComplete)) deletion.refusal = refusal;
      } else {
        await whileDeleting(connection, ledger, () => this.collectAndDelete(ledger, searches));
      }
    }
    if (deletion.refusal || connection.isDryRun) return;
    for (const search of searches) if (search.isComplete) search.endpointClaims.passGuard();
  }

  private async collectAndDelete(ledger: Ledger, searches: DeleteCandidates[]): Promise<void> {
    const endpointClaims = searches.map((search) => search.endpointClaims);
    this.connection.monitor.begin('Looking up');
    for (const search of searches) await search.collect(this.obstacleTo(search.endpointClaims));
    for (const { plan } of endpointClaims) this.warnOfLostRows(plan.data);
    const guard = (plan: DeletePlan) =>
      tooMany(withUnread(plan, this.deletion.result()), endpointClaims, this.limit);
    if (await this.deletion.carryOut(ledger, guard)) {
      for (const search of searches) search.settleClaims();
    }
  }

  private warnOfLostRows({ resource, files }: EndpointData): void {
    const { upstream, deletion } = this;
    const deletes = deletion.list.countOf(resource);
    if (!upstream || deletes === 0) return;
    const destinations = files.flatMap((file) => upstream.nodeOf(file) ?? []);
    for (const problem of lossesBehind(upstream.result, destinations, deletes))
      deletion.warn(resource.name, problem);
  }

  /** Why this endpoint's records that are absent from the files may not really be withdrawn. */
  private obstacleTo({ plan, lostSources }: EndpointClaims): Reason | undefined {
    const { resource } = plan.data;
    if (resource.keyDoubt) return 'unsureKey';
    if (plan.keyless > 0) return 'keyless';
    if (lostSources.length > 0) return 'lostSource';
    return this.load.folder.mayLackRecordsOf(resource) ? 'unreadFile' : undefined;
  }
}
