import { SetupError } from '../errors.js';
import { safe, say } from '../text/message.js';
import { foldJournal } from './journal.js';
import type { Store } from './store.js';

/** One named set of files, as synced to one API by one client. */
export interface DataSetRow {
  id: number;
  api: number;
  url: string;
  name: string;
  /** The id of its name in the `names` table, which is how claims refer to a data set. */
  nameId: number;
  /** The number of the folder that it was last synced from, where that is known. */
  folder: number | null;
  /** Milliseconds since 1970. Null where a ledger of format 1 did not say. */
  firstSyncAt: number | null;
  lastSyncAt: number | null;
}

const SELECT = `SELECT data_sets.id, api, url, names.name, names.id AS nameId, folder,
    first_sync_at AS firstSyncAt, last_sync_at AS lastSyncAt
  FROM data_sets JOIN names ON names.id = data_sets.name JOIN apis ON apis.id = api`;

/** The rows of one data set in `claims`, `intents` or `baselines`. */
const ITS_ROWS = 'data_set = :nameId AND endpoint IN (SELECT id FROM endpoints WHERE api = :api)';

/** The data sets that the ledger knows, and what can be done with one as a whole. */
export class DataSets {
  constructor(private readonly store: Store) {}

  all(): DataSetRow[] {
    return this.store.all(`${SELECT} ORDER BY data_sets.id`);
  }

  /** Finds a data set by its number, or by its name if that is unique. Throws otherwise. */
  named(wanted: number | string, except?: DataSetRow): DataSetRow {
    const others = this.all().filter(({ id }) => id !== except?.id);
    const byNumber = others.find(({ id }) => String(id) === String(wanted));
    const [found, second] = byNumber ? [byNumber] : others.filter(({ name }) => name === wanted);
    if (found && !second) return found;
    const none = say`There is no ${except ? say`other ` : ''}data set ${safe(wanted)}.`;
    throw new SetupError(second ? say`Several data sets are named ${safe(wanted)}.` : none, {
      hint: say`\`lightbeam status\` lists the data sets with their numbers.`,
    });
  }

  /** Finds or creates the data set of this name, without recording a sync. */
  peek(api: number, nameId: number): DataSetRow {
    const id = this.store.idOf('data_sets', { api, name: nameId });
    return this.store.one<DataSetRow>(`${SELECT} WHERE data_sets.id = ?`, id) as DataSetRow;
  }

  /** Records the start of a sync, and returns the data set as it was before. */
  beginSync(api: number, nameId: number, folder: number): DataSetRow {
    const before = this.peek(api, nameId);
    const now = Date.now();
    const sql = 'UPDATE data_sets SET folder = ?, first_sync_at = ?, last_sync_at = ? WHERE id = ?';
    const firstSyncAt = before.firstSyncAt ?? (this.claimCount(before) > 0 ? 0 : now);
    this.store.now(() => this.store.run(sql, folder, firstSyncAt, now, before.id));
    return { ...before, firstSyncAt };
  }

  claimCount({ api, nameId }: DataSetRow): number {
    const sql = `SELECT count(*) AS count FROM claims WHERE ${ITS_ROWS}`;
    return this.store.one<{ count: number }>(sql, { api, nameId })?.count ?? 0;
  }

  /** The ids of the resources in which the data set has a claim or an intent. */
  claimedResources({ api, nameId }: DataSetRow): string[] {
    const sql = `SELECT resource FROM endpoints WHERE api = :api AND EXISTS (
      SELECT 1 FROM claims WHERE endpoint = endpoints.id AND data_set = :nameId
      UNION ALL SELECT 1 FROM intents WHERE endpoint = endpoints.id AND data_set = :nameId)`;
    return this.store.all<{ resource: string }>(sql, { api, nameId }).map((row) => row.resource);
  }

  /** How many records `other` claims in one resource, and how many of those rows `own` claims too. */
  overlap(
    other: DataSetRow,
    own: DataSetRow,
    resource: string,
  ): { claims: number; shared: number } {
    const values = { ...pairOf(other, own), resource };
    return this.store.one(OVERLAP, values) ?? { claims: 0, shared: 0 };
  }

  /** Moves all of one data set's claims to another. */
  adopt(other: DataSetRow, own: DataSetRow): void {
    foldJournal(this.store);
    this.store.now(() => {
      for (const sql of ADOPT) this.store.run(sql, pairOf(other, own));
      this.drop(other);
    });
  }

  /** Drops a data set and its claims. Its records stay in the API. */
  forget(dataSet: DataSetRow): void {
    this.store.now(() => this.drop(dataSet));
  }

  private drop({ id, api, nameId }: DataSetRow): void {
    for (const table of ['claims', 'intents', 'baselines']) {
      this.store.run(`DELETE FROM ${table} WHERE ${ITS_ROWS}`, { api, nameId });
    }
    this.store.run('DELETE FROM data_sets WHERE id = ?', id);
  }
}

function pairOf(other: DataSetRow, own: DataSetRow) {
  return { theirApi: other.api, theirName: other.nameId, ourApi: own.api, ourName: own.nameId };
}

/**
 * SQL that pairs the other data set's rows in a table with the same resource's endpoint in our API.
 */
const theirRowsIn = (table: string) => `
  FROM endpoints AS theirs
  JOIN endpoints AS ours ON ours.resource = theirs.resource AND ours.api = :ourApi
  JOIN ${table} AS held ON held.endpoint = theirs.id AND held.data_set = :theirName`;

const THEIR_ENTRY = 'deliveries AS entry ON entry.endpoint = theirs.id AND entry.key = held.key';

/** Under another client or URL, only the server's id shows that it is the same database. */
const OVERLAP = `SELECT count(*) AS claims, count(our_claim.key) FILTER (WHERE theirs.id = ours.id
    OR entry.server_id = (SELECT server_id FROM deliveries WHERE endpoint = ours.id AND key = held.key)
  ) AS shared
  ${theirRowsIn('claims')} LEFT JOIN ${THEIR_ENTRY}
  LEFT JOIN claims AS our_claim
    ON our_claim.endpoint = ours.id AND our_claim.key = held.key AND our_claim.data_set = :ourName
  WHERE theirs.api = :theirApi AND theirs.resource = :resource`;

/**
 * Copies the other data set's state to ours. From another client or URL, a claim moves only with
 * its server id, and with the entry of each spelling that has this id. Those entries are copied as
 * in doubt, so they let no record be skipped.
 */
const ADOPT = [
  `INSERT OR IGNORE INTO endpoints (api, resource, key_definition)
     SELECT :ourApi, resource, key_definition FROM endpoints WHERE api = :theirApi`,
  `INSERT OR IGNORE INTO deliveries
       (endpoint, key, content, status, sent_at, server_id, folder, in_doubt, has_old_key)
     SELECT ours.id, key, content, status, sent_at, server_id, folder, 1,
       has_old_key OR coalesce(theirs.key_definition != ours.key_definition, 0)
     FROM deliveries JOIN endpoints AS theirs ON theirs.id = endpoint
     JOIN endpoints AS ours ON ours.resource = theirs.resource AND ours.api = :ourApi
     WHERE theirs.api = :theirApi AND server_id IN (
       SELECT server_id ${theirRowsIn('claims')} JOIN ${THEIR_ENTRY} WHERE theirs.api = :theirApi)`,
  `INSERT OR IGNORE INTO claims (endpoint, key, data_set, file)
     SELECT ours.id, held.key, :ourName, held.file ${theirRowsIn('claims')} LEFT JOIN ${THEIR_ENTRY}
     WHERE theirs.api = :theirApi AND (theirs.id = ours.id OR entry.server_id =
       (SELECT server_id FROM deliveries WHERE endpoint = ours.id AND key = held.key))`,
  `INSERT OR IGNORE INTO intents SELECT ours.id, held.key, :ourName, held.meaning, held.file
     ${theirRowsIn('intents')} WHERE theirs.api = :theirApi`,
  `INSERT INTO baselines SELECT ours.id, :ourName, records, files, absent_sources
     ${theirRowsIn('baselines')} WHERE theirs.api = :theirApi
     ON CONFLICT DO UPDATE SET records = max(records, excluded.records),
       absent_sources = iif(absent_sources = excluded.absent_sources, absent_sources, '[]')`,
];
