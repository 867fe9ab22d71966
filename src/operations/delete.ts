import type { Config } from '../config/settings.js';
import { ProblemReporter } from '../findings/problem-reporter.js';
import type { RunResult } from '../findings/result.js';
import type { Resource } from '../model/types.js';
import { hasCriteria, type LedgerCriteria } from '../state/deliveries.js';
import type { Ledger } from '../state/ledger.js';
import { safe, say } from '../text/message.js';
import { withConnection } from '../workspace/connect.js';
import { DataFolder } from '../workspace/data-folder.js';
import { Selection } from '../workspace/endpoints.js';
import { whileDeleting } from '../workspace/locks.js';
import { requireStateDir, withLedger } from '../workspace/run-result.js';
import { reportUnread } from '../workspace/unread-files.js';
import { Deletion, type GateOptions, type LimitOptions, overLimit } from './delete/deletion.js';
import { NamedRecords } from './delete/named.js';

export interface DeleteOptions extends GateOptions, LimitOptions {
  /** Deletes only the records whose last send meets one of these criteria. */
  only?: LedgerCriteria | undefined;
}

/** Deletes the records that the data files name. A line needs only its key. */
export async function deleteRecords(
  config: Config,
  options: DeleteOptions = {},
): Promise<RunResult> {
  const { only = {}, maxDelete } = options;
  if (hasCriteria(only)) requireStateDir(config, 'Picking records by their last send');
  return withConnection(config, options, (connection) => {
    const selection = new Selection(connection, options, { isDestructive: true });
    const folder = new DataFolder(connection);
    const covers = (resource: Resource) =>
      selection.covers(resource) ||
      (selection.includes(resource) && !resource.isBuiltIn && folder.namesNamespaceOf(resource));
    for (const { resource, files } of folder.endpoints) {
      if (!selection.includes(resource) || covers(resource) || resource.isBuiltIn) continue;
      connection.monitor.warn(
        say`${safe(files[0] ?? '')} is left alone, being in the namespace ${safe(resource.namespace)}. Name it with -s.`,
      );
    }
    const endpoints = folder.pick(covers).reverse();
    const deletion = new Deletion(connection, 'delete', options);
    reportUnread(
      new ProblemReporter(deletion.tally, config.validate.rules),
      folder.unreadFiles(covers),
    );

    async function work(ledger: Ledger): Promise<void> {
      await connection.client.signIn();
      connection.monitor.begin('Looking up');
      const all = endpoints.map(
        (data) => new NamedRecords(connection, data, deletion, ledger, only),
      );
      for (const named of all) await named.collect();
      if (!(await deletion.carryOut(ledger, (plan) => overLimit(plan, maxDelete)))) return;
      for (const named of all) named.forgetAbsent();
    }
    return withLedger(
      connection,
      () => deletion.result(),
      (ledger) =>
        whileDeleting(connection, ledger, () => work(ledger)).finally(() => deletion.list.close()),
    );
  });
}
