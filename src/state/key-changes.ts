import { randomBytes } from 'node:crypto';
import { foldJournal } from './journal.js';
import type { Store } from './store.js';

/** How an endpoint's natural key compares with the one that its entries were made under. */
export type KeyHistory = 'same key' | 'maybe old key' | 'old key';

/** The definition for an endpoint whose key is unsure. It never equals an earlier one. */
export const UNSURE_KEY = 'unsure';

/**
 * Keeps one endpoint's entries true when its natural key changes, as a state may decide from one
 * year to the next. An entry made under another key is marked `has_old_key`. Its digest then says
 * nothing about any record, and only its server id does.
 */
export class KeyChanges {
  constructor(
    private readonly store: Store,
    private readonly endpoint: number,
  ) {}

  /** Undefined for a new endpoint, and in ledgers of format 1, which did not record it. */
  definition(): string | undefined {
    const sql = 'SELECT key_definition AS text FROM endpoints WHERE id = ?';
    return this.store.one<{ text: string | null }>(sql, this.endpoint)?.text ?? undefined;
  }

  /** Saves the key's definition. `entries` says which key the existing entries were made under. */
  define(definition: string, entries: KeyHistory): void {
    const { store, endpoint } = this;
    store.now(() => {
      store.run('UPDATE endpoints SET key_definition = ? WHERE id = ?', definition, endpoint);
      if (entries === 'same key') return;
      store.run(
        'UPDATE deliveries SET has_old_key = 1, in_doubt = max(in_doubt, ?) WHERE endpoint = ?',
        Number(entries === 'old key'),
        endpoint,
      );
    });
  }

  /**
   * When a key has been given a new row, copies its claims on the old row to a random key that no
   * record has, so that sync can still delete that row.
   */
  keepRow(key: string, id: string): void {
    const { store, endpoint } = this;
    const values = { endpoint, key, id, spare: randomBytes(16) };
    const ofKey = 'WHERE endpoint = :endpoint AND key = unhex(:key)';
    store.now(() => {
      store.run(
        `INSERT INTO deliveries (endpoint, key, status, sent_at, server_id, folder, in_doubt, has_old_key)
         SELECT endpoint, :spare, 200, sent_at, :id, folder, 1, 1 FROM deliveries ${ofKey}`,
        values,
      );
      store.run(
        `INSERT INTO claims (endpoint, key, data_set, file)
         SELECT endpoint, :spare, data_set, file FROM claims ${ofKey}`,
        values,
      );
    });
  }

  /** Moves the claims on each row that has been sent again to its new key, and drops the old entry. */
  carryOver(): void {
    const { store, endpoint } = this;
    foldJournal(store);
    const oldEntries = 'FROM deliveries WHERE endpoint = ? AND has_old_key';
    if (!store.one(`SELECT 1 ${oldEntries} LIMIT 1`, endpoint)) return;
    store.now(() => {
      for (const sql of CARRY_OVER) store.run(sql, ...(sql.includes('?') ? [endpoint] : []));
    });
  }
}

const MOVED = 'endpoint = ? AND key IN (SELECT old_key FROM moves)';

/** CROSS JOIN fixes the order of the tables. The other order would take quadratic time. */
const CARRY_OVER = [
  'CREATE TEMP TABLE holders (server_id TEXT PRIMARY KEY, key BLOB) WITHOUT ROWID',
  'CREATE TEMP TABLE moves (old_key BLOB PRIMARY KEY, new_key BLOB) WITHOUT ROWID',
  `INSERT OR REPLACE INTO holders SELECT server_id, key FROM deliveries
     WHERE endpoint = ? AND NOT has_old_key AND server_id NOT NULL ORDER BY sent_at`,
  `INSERT INTO moves SELECT deliveries.key, holders.key
     FROM deliveries CROSS JOIN holders USING (server_id) WHERE endpoint = ? AND has_old_key`,
  `UPDATE OR IGNORE claims SET key = (SELECT new_key FROM moves WHERE old_key = key) WHERE ${MOVED}`,
  ...['claims', 'intents', 'deliveries'].map((table) => `DELETE FROM ${table} WHERE ${MOVED}`),
  'DROP TABLE holders',
  'DROP TABLE moves',
];
