import { existsSync } from 'node:fs';
import type { Config } from '../config/settings.js';
import { type DataSetRow, DataSets } from '../state/data-sets.js';
import { foldJournal } from '../state/journal.js';
import type { RunOutcome } from '../state/ledger.js';
import { DELIVERED, ledgerFile } from '../state/ledger-format.js';
import { Store } from '../state/store.js';
import { requireStateDir } from '../workspace/run-result.js';

export interface EndpointStatus {
  /** Such as `ed-fi/students`. */
  endpoint: string;
  delivered: number;
  /** Refused when last sent. */
  failing: number;
  /** Read by the latest load, but held back or not reached. */
  unsent: number;
}

export interface RunStatus {
  operation: string;
  startedAt: string;
  endedAt: string | null;
  /** `unfinished` is a run that was killed or is still going. */
  outcome: RunOutcome | 'unfinished';
  succeeded: number;
  skipped: number;
  failed: number;
  deleted: number;
}

/** A set of files that `sync` has loaded, and that may delete what it claims. */
export interface DataSetStatus {
  /** The number that `sync --adopt` and `forget` take. */
  id: number;
  name: string;
  claims: number;
  lastSyncAt: string | null;
}

export interface ApiStatus {
  url: string;
  /** A digest of the client id or `state_key`, where that chooses the database. Else empty. */
  client: string;
  endpoints: EndpointStatus[];
  dataSets: DataSetStatus[];
  /** The latest first. */
  runs: RunStatus[];
}

const RUNS_SHOWN = 10;
const isoTime = (column: string) =>
  `strftime('%Y-%m-%dT%H:%M:%fZ', ${column} / 1000.0, 'unixepoch')`;

const ENDPOINTS = `SELECT resource AS endpoint,
    count(key) FILTER (WHERE ${DELIVERED}) AS delivered,
    count(key) FILTER (WHERE status NOT BETWEEN 200 AND 299) AS failing,
    waiting AS unsent
  FROM endpoints LEFT JOIN deliveries ON deliveries.endpoint = endpoints.id
  WHERE api = ? GROUP BY endpoints.id HAVING delivered + failing + unsent > 0 ORDER BY resource`;

const RUNS = `SELECT operation, ${isoTime('started_at')} AS startedAt, ${isoTime('ended_at')} AS endedAt,
    coalesce(outcome, 'unfinished') AS outcome, succeeded, skipped, failed, deleted
  FROM runs WHERE api = ? ORDER BY id DESC LIMIT ${RUNS_SHOWN}`;

/** What the ledger knows of each API. It needs no network and no data files. */
export function status(config: Config): ApiStatus[] {
  const stateDir = requireStateDir(config, 'status');
  if (!existsSync(ledgerFile(stateDir))) return [];
  const store = new Store(stateDir);
  try {
    foldJournal(store);
    const dataSets = new DataSets(store);
    return store
      .all<{ id: number; url: string; client: string }>(
        'SELECT id, url, client FROM apis ORDER BY url, id',
      )
      .map(({ id, ...api }) => ({
        ...api,
        endpoints: store.all<EndpointStatus>(ENDPOINTS, id),
        dataSets: dataSets
          .all()
          .filter((row) => row.api === id)
          .map((row) => dataSetStatus(dataSets, row))
          .filter(({ claims, lastSyncAt }) => claims > 0 || lastSyncAt),
        runs: store.all<RunStatus>(RUNS, id),
      }))
      .filter(({ runs }) => runs.length > 0);
  } finally {
    store.close();
  }
}

export function dataSetStatus(dataSets: DataSets, row: DataSetRow): DataSetStatus {
  const { id, name, lastSyncAt } = row;
  const time = lastSyncAt ? new Date(lastSyncAt).toISOString() : null;
  return { id, name, claims: dataSets.claimCount(row), lastSyncAt: time };
}
