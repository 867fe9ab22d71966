import { DELIVERED } from './ledger-format.js';
import type { Store } from './store.js';

/** Bounds how long one fold holds the lock. */
const ROWS_PER_FOLD = 500_000;

const FOLDING = 'FROM journal WHERE position <= :last';

/**
 * An answer does not show what the API holds if another request for that record was under way too:
 * another run's POST of other content, or a DELETE that nobody saw the end of.
 */
const HAS_CONCURRENT_WRITE = `coalesce(sent_at > excluded.began_at AND content != excluded.content, 0)
  OR coalesce(deleting_until > excluded.began_at AND server_id = excluded.server_id, 0)`;

const INTO_DELIVERIES = `
  INSERT INTO deliveries
    (endpoint, key, content, status, sent_at, server_id, folder, began_at, in_doubt)
  SELECT endpoint, key, content, status, sent_at, server_id, folder, began_at, status IS NULL
  ${FOLDING} ORDER BY endpoint, key, position
  ON CONFLICT DO UPDATE SET
    content = coalesce(excluded.content, content), status = coalesce(excluded.status, status),
    sent_at = coalesce(excluded.sent_at, sent_at), server_id = coalesce(excluded.server_id, server_id),
    folder = excluded.folder, in_doubt = iif(excluded.in_doubt, in_doubt + 1, ${HAS_CONCURRENT_WRITE}),
    has_old_key = iif(excluded.status BETWEEN 200 AND 299, 0, has_old_key)`;

/** An update under one client id puts in doubt what another client delivered to the same row. */
const DOUBT_SIBLINGS = `
  UPDATE deliveries SET in_doubt = 1 FROM journal JOIN siblings ON own = journal.endpoint
  WHERE position <= :last AND journal.status = 200
    AND deliveries.endpoint = other AND deliveries.key = journal.key
    AND deliveries.server_id IS journal.server_id AND deliveries.content != journal.content`;

/** A send that failed may still have changed the row, which another spelling of its key can share. */
const DOUBT_SPELLINGS = `
  UPDATE deliveries SET in_doubt = 1 WHERE ${DELIVERED} AND (endpoint, server_id) IN (
    SELECT endpoint, server_id FROM deliveries WHERE NOT (${DELIVERED}) AND (endpoint, key) IN (
      SELECT endpoint, key ${FOLDING} AND coalesce(status, 0) NOT BETWEEN 200 AND 299))`;

/** The search in shared-ids.ts sorts every id. Where few have come in, it is faster to check just those. */
const FEW_IDS = 50_000;
const HAS_SHARED_ID = `EXISTS (
  SELECT 1 FROM deliveries WHERE endpoint = endpoints.id AND server_id IN (
    SELECT server_id FROM deliveries WHERE (endpoint, key) IN (SELECT endpoint, key ${FOLDING}))
  GROUP BY server_id HAVING count(*) > 1)`;

const COUNT_DOWN = `
  UPDATE endpoints SET waiting = max(0, waiting - answers),
    has_new_ids = CASE WHEN has_new_ids OR ids > ${FEW_IDS} THEN 1 WHEN ids > 0 THEN ${HAS_SHARED_ID} ELSE 0 END
  FROM (SELECT endpoint, count(status) AS answers, count(server_id) AS ids ${FOLDING} GROUP BY endpoint)
  WHERE id = endpoint`;

const FOLD = [INTO_DELIVERIES, DOUBT_SIBLINGS, DOUBT_SPELLINGS, COUNT_DOWN, `DELETE ${FOLDING}`];

/**
 * Moves the journal's rows, whichever process wrote them, into the table of deliveries.
 *
 * Keys are digests, so writing each to its place would touch a different page every time, and cost
 * more than the POST. A send therefore only appends, and the rows are sorted into place in bulk.
 */
export function foldJournal(store: Store): void {
  store.now();
  const firstPosition = () =>
    store.one<{ position: number }>('SELECT position FROM journal ORDER BY position LIMIT 1')
      ?.position;
  const newest =
    store.one<{ position: number | null }>('SELECT max(position) AS position FROM journal')
      ?.position ?? -1;
  for (
    let first = firstPosition();
    first !== undefined && first <= newest;
    first = firstPosition()
  ) {
    const last = first + ROWS_PER_FOLD;
    store.now(() => {
      for (const sql of FOLD) store.run(sql, { last });
    });
  }
}
