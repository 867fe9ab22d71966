import { ReadFailure } from '../../api/rows.js';
import { reasonOf } from '../../errors.js';
import { Spool } from '../../state/spool.js';
import { safe, say } from '../../text/message.js';
import type { Connection } from '../../workspace/connect.js';
import { compareEndpoint, MatchStatus } from '../comparison.js';
import { Filter } from '../filter.js';
import type { RecordTable } from '../record-table.js';
import { doubtUnsent } from './history.js';
import { Decision, type Plan } from './plan.js';

/** Skips the records that the API already holds unchanged, and corrects the ledger to match. */
export async function skipVerified(
  connection: Connection,
  plan: Plan,
  table: RecordTable,
  dryRun = false,
): Promise<void> {
  const { data, decisions, deliveries } = plan;
  const { resource } = data;
  const confirmed = new Spool<{ ordinal: number; id: string | undefined }>();
  try {
    const statuses = await compareEndpoint(connection, data, {
      filter: new Filter(resource),
      includes: ({ ordinal }) => decisions.get(ordinal) === Decision.send,
      onRow: ({ id }, match) => {
        if (match?.isSame && !dryRun) confirmed.add(0, { ordinal: match.ordinal, id });
      },
      onRestart: () => confirmed.close(),
    });
    // The API may spell a key otherwise than the file, so the table's rows are found by ordinal.
    const rowOf: number[] = [];
    for (let at = 0; at < table.size; at++) {
      const ordinal = table.ordinalAt(at);
      if (statuses.get(ordinal) !== MatchStatus.same) continue;
      decisions.set(ordinal, Decision.unchanged);
      rowOf[ordinal] = at;
    }
    if (!dryRun) doubtUnsent(plan, table);
    for (const { items } of confirmed.batches()) {
      deliveries.confirm(
        items.flatMap(({ ordinal, id }) => {
          const at = rowOf[ordinal];
          if (at === undefined) return [];
          return { key: table.keyAt(at), content: table.contentAt(at), serverId: id };
        }),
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
