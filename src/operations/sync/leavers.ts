import { inParallel } from '../../api/pool.js';
import type { Row } from '../../api/rows.js';
import { CONTENT_WORDS, toHex } from '../../keys/digest.js';
import type { Connection } from '../../run/connect.js';
import { readCollection } from '../collection.js';
import { meaningDigest } from '../comparison.js';
import { confirmId, doomedOf } from '../delete/by-id.js';
import type { Deletion } from '../delete/deletion.js';
import { reportUnreadable } from '../read-failure.js';
import type { Holdings, Leaver } from './data-set.js';

/**
 * Finds the rows behind one endpoint's leavers and lists them for deletion. Returns a function that
 * gives up the claims on the others: those that are gone already, or are not this data set's to delete.
 */
export async function findLeavers(
  connection: Connection,
  { plan, claims, leavers }: Holdings,
  { list, tally }: Deletion,
): Promise<() => void> {
  const { resource } = plan.data;
  const shared: Leaver[] = [];
  const gone = new Set<Leaver>();
  const toSearch = new Map<string, Leaver>();

  async function byId(leaver: Leaver): Promise<void> {
    if (claims.isClaimedByOthers(leaver.key)) return void shared.push(leaver);
    const id = leaver.isClaimed ? plan.deliveries?.find(leaver.key)?.serverId : undefined;
    const confirmed = id ? await confirmId(connection, resource, id, leaver.key) : undefined;
    connection.monitor.advance(resource.name, 1);
    if (confirmed) return void list.add(resource, confirmed.doomed, confirmed.record);
    gone.add(leaver);
    // With its id gone, a row of the same key is someone else's, unless a send of ours is in doubt.
    if (!id || leaver.meanings.length > 0)
      toSearch.set(leaver.key, { ...leaver, isClaimed: leaver.isClaimed && !id });
  }

  const found = new Set<string>();
  function byKey(rows: Row[]): void {
    for (const row of rows) {
      const doomed = doomedOf(resource, row);
      const leaver = toSearch.get(doomed.key);
      if (!leaver || !row.id) continue;
      const isOurs =
        leaver.isClaimed ||
        leaver.meanings.includes(
          toHex(meaningDigest(connection, resource, row.value), CONTENT_WORDS),
        );
      if (isOurs && list.add(resource, doomed, row.value)) found.add(doomed.key);
    }
  }

  try {
    await inParallel(leavers, connection.pager.concurrency, byId);
    if (toSearch.size > 0)
      await readCollection(connection, { resource }, { take: byKey, restart() {} });
  } catch (error) {
    list.clear(resource);
    reportUnreadable(tally, resource, error);
    return () => {};
  }

  const absent = [...gone].filter(({ key }) => !found.has(key));
  if (leavers.length > 0) tally.of(resource.name).skipped += shared.length + absent.length;
  return () => {
    for (const { key } of shared) claims.release(key);
    for (const { key } of absent) plan.deliveries?.forgetDeleted(key);
  };
}
