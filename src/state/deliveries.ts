import { CONTENT_WORDS, KEY_WORDS, wordsOf } from '../keys/digest.js';
import { foldJournal } from './journal.js';
import { KeyChanges } from './key-changes.js';
import { DELIVERED } from './ledger-format.js';
import { SharedIds } from './shared-ids.js';
import type { Store } from './store.js';

/** Picks ledger entries by their last send. An entry that meets any one criterion is picked. */
export interface LedgerCriteria {
  olderThan?: Date | undefined;
  newerThan?: Date | undefined;
  statuses?: readonly number[] | undefined;
}

export interface LastSend {
  status: number;
  /** Milliseconds since 1970. */
  sentAt: number;
}

/** The outcome of one send. `key` and `content` are digests in hex. */
export interface Delivery extends LastSend {
  key: string;
  content: string;
  serverId: string | undefined;
  /** When the request was started. */
  beganAt?: number | undefined;
}

export interface Entry extends LastSend {
  serverId: string | null;
  hasOldKey: number;
  inDoubt: number;
}

const PICKED = `(sent_at < :olderThan OR sent_at > :newerThan
  OR (:statuses != '[]' AND status IN (SELECT value FROM json_each(:statuses))))`;
const THIS_KEY = 'endpoint = ? AND key = unhex(?)';
const THIS_ROW = `key = unhex(:key) AND (endpoint = :endpoint OR coalesce(server_id, :id) = :id)
  AND endpoint IN (SELECT :endpoint UNION SELECT other FROM siblings WHERE own = :endpoint)`;
const APPEND = 'INSERT INTO journal VALUES (NULL, ?, unhex(?), unhex(?), ?, ?, ?, ?, ?)';
const SCAN_ROWS = 20_000;

export const ENTRY_WORDS = KEY_WORDS + CONTENT_WORDS;

export function hasCriteria({ olderThan, newerThan, statuses }: LedgerCriteria): boolean {
  return !!(olderThan || newerThan || statuses?.length);
}

/** The same test as `PICKED`, for one entry at hand. */
export function isPicked({ status, sentAt }: LastSend, criteria: LedgerCriteria): boolean {
  const { olderThan, newerThan } = bounds(criteria);
  return sentAt < olderThan || sentAt > newerThan || !!criteria.statuses?.includes(status);
}

function bounds({ olderThan, newerThan, statuses = [] }: LedgerCriteria) {
  return {
    olderThan: olderThan?.getTime() ?? Number.MIN_SAFE_INTEGER,
    newerThan: newerThan?.getTime() ?? Number.MAX_SAFE_INTEGER,
    statuses: JSON.stringify(statuses),
  };
}

/** What the ledger knows of one endpoint of one API. */
export class Deliveries {
  readonly keyChanges: KeyChanges;
  readonly sharedIds: SharedIds;

  constructor(
    private readonly store: Store,
    readonly endpoint: number,
    private readonly folder: number,
  ) {
    this.keyChanges = new KeyChanges(store, endpoint);
    this.sharedIds = new SharedIds(store, endpoint);
  }

  /**
   * The delivered entries that the criteria do not pick, as runs of key and content digests.
   * SQLite packs each run into one blob, which is ten times faster than a row at a time.
   */
  *delivered(except: LedgerCriteria): Generator<Int32Array> {
    const sql = `SELECT CAST(group_concat(key || content, '') AS BLOB) AS entries, max(key) AS last
      FROM (SELECT key, content FROM deliveries
        WHERE endpoint = :endpoint AND key > :after AND ${DELIVERED} AND NOT ${PICKED}
        ORDER BY key LIMIT ${SCAN_ROWS})`;
    const values = { endpoint: this.endpoint, ...bounds(except) };
    for (let after: Buffer = Buffer.alloc(0); ; ) {
      const page = this.store.one<{ entries: Buffer | null; last: Buffer }>(sql, {
        ...values,
        after,
      });
      if (!page?.entries) return;
      yield wordsOf(page.entries);
      after = page.last;
    }
  }

  /** Saves that these entries can no longer let a record be skipped. */
  doubt(keys: string[]): void {
    if (keys.length === 0) return;
    const sql = `UPDATE deliveries SET in_doubt = in_doubt + 1 WHERE ${THIS_KEY}`;
    this.store.now(() => {
      for (const key of keys) this.store.run(sql, this.endpoint, key);
    });
  }

  /**
   * Puts the entries of these rows in doubt before they are deleted, for every client of this URL.
   * Otherwise a kill could leave the ledger showing a deleted row as delivered.
   */
  announceDeletes(rows: { key: string; id: string }[], until: number): void {
    const sql = `UPDATE deliveries SET in_doubt = in_doubt + 1, deleting_until = :until WHERE ${THIS_ROW}`;
    this.store.now(() => {
      for (const row of rows) this.store.run(sql, { ...row, until, endpoint: this.endpoint });
    });
  }

  /** Records a refused DELETE. If no attempt can have been carried out, its doubt is taken back. */
  deleteRefused(row: { key: string; id: string }, changedNothing: boolean): void {
    const sql = `UPDATE deliveries SET in_doubt = max(0, in_doubt - :less), deleting_until = NULL
      WHERE ${THIS_ROW}`;
    const values = { ...row, less: Number(changedNothing), endpoint: this.endpoint };
    this.store.later(() => this.store.run(sql, values));
  }

  /** Whether any record was delivered without the server's id for it being known. */
  lacksIds(): boolean {
    const sql = `SELECT 1 FROM deliveries
      WHERE endpoint = ? AND status BETWEEN 200 AND 299 AND server_id IS NULL LIMIT 1`;
    return !!this.store.one(sql, this.endpoint);
  }

  has(key: string): boolean {
    return !!this.store.one(`SELECT 1 FROM deliveries WHERE ${THIS_KEY}`, this.endpoint, key);
  }

  /** The last answer, if there has been one. */
  find(key: string): Entry | undefined {
    const sql = `SELECT status, sent_at AS sentAt, server_id AS serverId, has_old_key AS hasOldKey,
      in_doubt AS inDoubt
      FROM deliveries WHERE ${THIS_KEY} AND status NOT NULL`;
    return this.store.one(sql, this.endpoint, key);
  }

  serverIds(): { key: string; id: string }[] {
    const sql =
      'SELECT lower(hex(key)) AS key, server_id AS id FROM deliveries WHERE endpoint = ? AND id NOT NULL';
    return this.store.all(sql, this.endpoint);
  }

  /** The entries that have one of these server ids. It reads the whole endpoint, so ask once. */
  holdersOf(ids: string[]): { key: string; id: string }[] {
    const sql = `SELECT lower(hex(key)) AS key, server_id AS id FROM deliveries
      WHERE endpoint = ? AND server_id IN (SELECT value FROM json_each(?))`;
    return ids.length > 0 ? this.store.all(sql, this.endpoint, JSON.stringify(ids)) : [];
  }

  forgetAllBut(kept: Set<string>): void {
    const sql = 'SELECT lower(hex(key)) AS key FROM deliveries WHERE endpoint = ?';
    this.store.now();
    for (const { key } of this.store.all<{ key: string }>(sql, this.endpoint)) {
      if (!kept.has(key)) this.forgetDeleted(key);
    }
    this.expect(0);
  }

  isEmpty(): boolean {
    return !this.store.one('SELECT 1 FROM deliveries WHERE endpoint = ? LIMIT 1', this.endpoint);
  }

  /** Puts records in doubt before they are sent. Like `doubt`, but through the journal. */
  markInDoubt(keys: string[]): void {
    if (keys.length === 0) return;
    this.store.now(() => {
      for (const key of keys)
        this.store.run(APPEND, this.endpoint, key, null, null, null, null, this.folder, null);
    });
  }

  record({ key, content, status, sentAt, serverId, beganAt }: Delivery): void {
    this.store.later(() =>
      this.store.run(
        APPEND,
        this.endpoint,
        key,
        content,
        status,
        sentAt,
        serverId ?? null,
        this.folder,
        beganAt ?? null,
      ),
    );
  }

  /** Enters what the API was seen to hold. The time and status of a real send are kept. */
  confirm(entries: Pick<Delivery, 'key' | 'content' | 'serverId'>[]): void {
    const sql = `INSERT INTO deliveries (endpoint, key, content, status, sent_at, server_id, folder)
      VALUES (?, unhex(?), unhex(?), 200, ?, ?, ?)
      ON CONFLICT DO UPDATE SET content = excluded.content, server_id = excluded.server_id,
        status = iif(${DELIVERED}, status, 200), sent_at = coalesce(sent_at, excluded.sent_at),
        in_doubt = 0, has_old_key = 0`;
    this.store.now(() => {
      this.store.run('UPDATE endpoints SET has_new_ids = 1 WHERE id = ?', this.endpoint);
      for (const { key, content, serverId = null } of entries) {
        this.store.run(sql, this.endpoint, key, content, Date.now(), serverId, this.folder);
      }
    });
  }

  /**
   * Drops the entry and every data set's claims and intents, for a record that is gone from the
   * API.
   */
  forgetDeleted(key: string): void {
    this.store.later(() => {
      for (const table of ['deliveries', 'claims', 'intents']) {
        this.store.run(`DELETE FROM ${table} WHERE ${THIS_KEY}`, this.endpoint, key);
      }
    });
  }

  /** Saves how many records the run has yet to send, which `status` shows. */
  expect(waiting: number): void {
    foldJournal(this.store);
    this.store.later(() =>
      this.store.run('UPDATE endpoints SET waiting = ? WHERE id = ?', waiting, this.endpoint),
    );
  }

  /**
   * Drops the refusals of records that this data folder no longer holds, such as one with a
   * mistyped key.
   */
  forgetFailures(isStillHeld: (key: Int32Array) => boolean): void {
    const failures = this.store.all<{ key: Buffer }>(
      `SELECT key FROM deliveries WHERE endpoint = ? AND folder = ?
       AND status BETWEEN 400 AND 499 AND server_id IS NULL`,
      this.endpoint,
      this.folder,
    );
    for (const { key } of failures) {
      if (!isStillHeld(wordsOf(key))) this.forget(key.toString('hex'));
    }
  }

  forget(key: string): void {
    this.store.later(() =>
      this.store.run(`DELETE FROM deliveries WHERE ${THIS_KEY}`, this.endpoint, key),
    );
  }
}
