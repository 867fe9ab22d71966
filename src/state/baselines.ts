import type { Store } from './store.js';

/** What one data set's endpoint looked like when it was last known to be right. */
export interface Baseline {
  /** The records claimed at the last sync that passed the guard. A refused run cannot raise it. */
  records: number;
  /** The ledger's numbers for the files seen so far, empty ones too. */
  files: number[];
  /** The optional sources that have never arrived, so that no claimed record comes from them. */
  absentSources: string[];
}

export function readBaseline(
  store: Store,
  endpoint: number,
  dataSet: number,
): Baseline | undefined {
  const row = store.one<{ records: number; files: string; sources: string }>(
    `SELECT records, files, absent_sources AS sources FROM baselines
     WHERE endpoint = ? AND data_set = ?`,
    endpoint,
    dataSet,
  );
  return (
    row && {
      records: row.records,
      files: JSON.parse(row.files),
      absentSources: JSON.parse(row.sources),
    }
  );
}

export function saveBaseline(store: Store, endpoint: number, dataSet: number, baseline: Baseline) {
  const { records, files, absentSources } = baseline;
  const values = [endpoint, dataSet, records, JSON.stringify(files), JSON.stringify(absentSources)];
  store.later(() => store.run('REPLACE INTO baselines VALUES (?, ?, ?, ?, ?)', ...values));
}

/**
 * Stands in for the baseline in a ledger of format 1, which has none. If a sync was refused or
 * failed after the last successful one, counts only the claims sent by the end of that success.
 */
export function claimsBeforeRefusal(
  store: Store,
  endpoint: number,
  dataSet: number,
): number | undefined {
  const syncs = `FROM runs WHERE operation = 'sync' AND api = (SELECT api FROM endpoints WHERE id = :endpoint)`;
  const good = store.one<{ endedAt: number }>(
    `SELECT ended_at AS endedAt FROM (SELECT id, ended_at ${syncs} AND outcome = 'succeeded' ORDER BY id DESC LIMIT 1) AS good
     WHERE EXISTS (SELECT 1 ${syncs} AND outcome IN ('refused', 'failed') AND id > good.id)`,
    { endpoint },
  );
  const sql = `SELECT count(*) AS count FROM claims CROSS JOIN deliveries USING (endpoint, key)
    WHERE claims.endpoint = ? AND data_set = ? AND sent_at <= ?`;
  return good && store.one<{ count: number }>(sql, endpoint, dataSet, good.endedAt)?.count;
}
