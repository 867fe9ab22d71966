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
