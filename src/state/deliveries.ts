import { CONTENT_WORDS, KEY_WORDS, wordsOf } from '../keys/digest.js';
import type { Store } from './store.js';

/** Picks ledger entries by their last send. An entry that meets any one of these is picked. */
export interface LedgerCriteria {
  olderThan?: Date | undefined;
  newerThan?: Date | undefined;
  statuses?: readonly number[] | undefined;
}

/** Digests are in hex. */
export interface Delivery {
  key: string;
  content: string;
  status: number;
  sentAt: number;
  serverId: string | undefined;
}

export const DELIVERED = 'status BETWEEN 200 AND 299 AND NOT in_doubt';
const PICKED = `(sent_at < :olderThan OR sent_at > :newerThan
  OR (:statuses != '[]' AND status IN (SELECT value FROM json_each(:statuses))))`;
const THIS_KEY = 'endpoint = ? AND key = unhex(?)';
const SCAN_ROWS = 20_000;

export const ENTRY_WORDS = KEY_WORDS + CONTENT_WORDS;

export function hasCriteria({ olderThan, newerThan, statuses }: LedgerCriteria): boolean {
  return !!(olderThan || newerThan || statuses?.length);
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
  constructor(
    private readonly store: Store,
    readonly endpoint: number,
    private readonly folder: number,
  ) {}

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

  /**
   * Saves, before these records are sent or deleted, that their entries can no longer be trusted.
   * Otherwise a kill could leave the ledger vouching for a version that the server has replaced.
   */
  doubt(keys: string[]): void {
    if (keys.length === 0) return;
    this.store.now(() => {
      for (const key of keys) {
        this.store.run(`UPDATE deliveries SET in_doubt = 1 WHERE ${THIS_KEY}`, this.endpoint, key);
      }
    });
  }

  isEmpty(): boolean {
    return !this.store.one('SELECT 1 FROM deliveries WHERE endpoint = ? LIMIT 1', this.endpoint);
  }

  record({ key, content, status, sentAt, serverId }: Delivery): void {
    this.store.later(() => {
      this.store.run(
        `INSERT INTO deliveries (endpoint, key, content, status, sent_at, server_id, folder)
         VALUES (?, unhex(?), unhex(?), ?, ?, ?, ?)
         ON CONFLICT DO UPDATE SET content = excluded.content, status = excluded.status,
           sent_at = excluded.sent_at, server_id = coalesce(excluded.server_id, server_id),
           folder = excluded.folder, in_doubt = 0`,
        this.endpoint,
        key,
        content,
        status,
        sentAt,
        serverId ?? null,
        this.folder,
      );
      this.store.run(
        'UPDATE endpoints SET waiting = max(0, waiting - 1) WHERE id = ?',
        this.endpoint,
      );
    });
  }

  expect(waiting: number): void {
    this.store.later(() =>
      this.store.run('UPDATE endpoints SET waiting = ? WHERE id = ?', waiting, this.endpoint),
    );
  }

  /** Drops this folder's refusals of records that it no longer holds, such as a mistyped key. */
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
