import { ReadFailure } from '../../api/rows.js';
import { reasonOf } from '../../errors.js';
import { identityDigest } from '../../keys/digest.js';
import type { Connection } from '../../run/connect.js';
import { Spool } from '../../state/spool.js';
import { safe, say } from '../../text/message.js';
import { compareEndpoint, Standing } from '../comparison.js';
import { Filter } from '../filter.js';
import type { RecordTable } from '../record-table.js';
import { doubtUnsent } from './history.js';
import { Fate, type Plan } from './plan.js';

/** Spares the records that the API itself shows to be right, and corrects the ledger by that. */
export async function skipVerified(
  connection: Connection,
  plan: Plan,
  table: RecordTable,
  dryRun = false,
): Promise<void> {
  const { data, fates, deliveries } = plan;
  const { resource } = data;
  const confirmed = new Spool<{ at: number; id: string | undefined }>();
  try {
    const standings = await compareEndpoint(connection, data, {
      filter: new Filter(resource),
      includes: ({ ordinal }) => fates.get(ordinal) === Fate.send,
      onRow: ({ id, value }, match) => {
        if (match?.isSame && !dryRun)
          confirmed.add(0, { at: table.find(identityDigest(resource, value)), id });
      },
      onRestart: () => confirmed.close(),
    });
    for (let at = 0; at < table.size; at++) {
      if (standings.get(table.ordinalAt(at)) === Standing.same)
        fates.set(table.ordinalAt(at), Fate.unchanged);
    }
    if (!dryRun) doubtUnsent(plan, table);
    for (const { items } of confirmed.batches()) {
      deliveries.confirm(
        items.map(({ at, id }) => ({
          key: table.keyAt(at),
          content: table.contentAt(at),
          serverId: id,
        })),
      );
    }
  } catch (error) {
    if (!(error instanceof ReadFailure)) throw error;
    if (!dryRun) doubtUnsent(plan, table);
    connection.monitor.warn(
      say`Cannot read ${safe(resource.name)} to verify them (${reasonOf(error)}), so all are sent.`,
    );
  } finally {
    confirmed.close();
  }
}
