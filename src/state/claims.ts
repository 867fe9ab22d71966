import { KEY_WORDS, wordsOf } from '../keys/digest.js';
import type { Store } from './store.js';

export interface Claim {
  key: string;
  /** The file that last held the record, or `NO_FILE`. */
  file: number;
  /**
   * 1 if the record has left the files, but another data set's claim keeps it from being deleted.
   */
  isWithdrawn?: number;
}

/**
 * The file number of a claim whose file was renamed, so that no missing file protects the record.
 */
export const NO_FILE = 0;

const MINE = 'endpoint = :endpoint AND data_set = :dataSet';
const PAGE_ROWS = 20_000;

const HERE = `key = unhex(:key) AND NOT (${MINE})
  AND endpoint IN (SELECT :endpoint UNION SELECT other FROM siblings WHERE own = :endpoint)`;

const OTHER_CLAIMANTS = `
  SELECT DISTINCT data_sets.id FROM (
    SELECT endpoint, key, data_set, 0 AS is_intent FROM claims WHERE ${HERE} AND NOT is_withdrawn
    UNION ALL SELECT endpoint, key, data_set, 1 FROM intents WHERE ${HERE}) AS held
  JOIN endpoints ON endpoints.id = held.endpoint
  JOIN data_sets ON data_sets.api = endpoints.api AND data_sets.name = held.data_set
  LEFT JOIN deliveries USING (endpoint, key)
  WHERE is_intent OR endpoint = :endpoint OR coalesce(server_id = :id, 1)`;

/**
 * The records of one endpoint that one data set answers for, and so may delete.
 *
 * An intent is saved before a record is first sent, and becomes a claim with the answer. One that a
 * kill leaves behind may or may not have arrived, so it keeps a digest of what was to be sent.
 */
export class Claims {
  private readonly scope: { endpoint: number; dataSet: number };

  constructor(
    private readonly store: Store,
    endpoint: number,
    dataSet: number,
  ) {
    this.scope = { endpoint, dataSet };
  }

  /** Visits every claim, with a `key` that the next visit overwrites. SQLite packs each page into two values, which is far faster than a row at a time. */
  forEach(visit: (key: Int32Array, file: number, isWithdrawn: boolean) => void): void {
    const sql = `SELECT CAST(group_concat(key, '') AS BLOB) AS keys, max(key) AS last,
        '[' || group_concat(file * 2 + is_withdrawn) || ']' AS marks
      FROM (SELECT key, file, is_withdrawn FROM claims WHERE ${MINE} AND key > :after ORDER BY key LIMIT ${PAGE_ROWS})`;
    const key = new Int32Array(KEY_WORDS);
    for (let after: Buffer = Buffer.alloc(0); ; ) {
      const page = this.store.one<{ keys: Buffer | null; last: Buffer; marks: string }>(sql, {
        ...this.scope,
        after,
      });
      if (!page?.keys) return;
      const words = wordsOf(page.keys);
      for (const [at, mark] of (JSON.parse(page.marks) as number[]).entries()) {
        for (let word = 0; word < KEY_WORDS; word++) key[word] = words[at * KEY_WORDS + word] ?? 0;
        visit(key, mark >> 1, mark % 2 === 1);
      }
      after = page.last;
    }
  }

  count(): number {
    this.store.now();
    const sql = `SELECT count(*) AS count FROM claims WHERE ${MINE} AND NOT is_withdrawn`;
    return this.store.one<{ count: number }>(sql, this.scope)?.count ?? 0;
  }

  intents(): (Claim & { meaning: string })[] {
    const sql = `SELECT lower(hex(key)) AS key, file, lower(hex(meaning)) AS meaning FROM intents WHERE ${MINE}`;
    return this.store.all(sql, this.scope);
  }

  /** Whether there is a claim or an intent on this key. */
  has(key: string): boolean {
    const isIn = (table: string) =>
      this.store.one(`SELECT 1 FROM ${table} WHERE ${MINE} AND key = unhex(:key)`, {
        ...this.scope,
        key,
      });
    return !!(isIn('claims') || isIn('intents'));
  }

  /** Saves an intent, and must be called inside a store write. False if it was there already. */
  intend({ key, file }: Claim, meaning: string): boolean {
    const sql =
      'INSERT OR IGNORE INTO intents VALUES (:endpoint, unhex(:key), :dataSet, unhex(:meaning), :file)';
    return this.store.run(sql, { ...this.scope, key, meaning, file }) > 0;
  }

  dropIntent(key: string, meaning: string): void {
    const sql = `DELETE FROM intents WHERE ${MINE} AND key = unhex(:key) AND meaning = unhex(:meaning)`;
    this.store.later(() => this.store.run(sql, { ...this.scope, key, meaning }));
  }

  claim({ key, file }: Claim): void {
    this.store.later(() => {
      this.store.run('REPLACE INTO claims VALUES (:endpoint, unhex(:key), :dataSet, :file, 0)', {
        ...this.scope,
        key,
        file,
      });
      this.drop('intents', key);
    });
  }

  /** Keeps a claim or an intent as it is, but frees it from its file. */
  detach(key: string): void {
    this.store.later(() => {
      for (const table of ['claims', 'intents']) {
        this.store.run(
          `UPDATE ${table} SET file = ${NO_FILE} WHERE ${MINE} AND key = unhex(:key)`,
          { ...this.scope, key },
        );
      }
    });
  }

  release(key: string): void {
    this.store.later(() => {
      this.drop('claims', key);
      this.drop('intents', key);
    });
  }

  /** Keeps the claim, but lets it hold up no other data set's delete. */
  markWithdrawn(key: string): void {
    const sql = `UPDATE claims SET is_withdrawn = 1 WHERE ${MINE} AND key = unhex(:key)`;
    this.store.later(() => {
      // Without a claim, an intent is all that leads to the row.
      if (this.store.run(sql, { ...this.scope, key }) > 0) this.drop('intents', key);
    });
  }

  /**
   * The numbers of the other data sets that claim or intend this key. Other clients of the same URL
   * count too, unless their server id for the key shows that they have another database.
   */
  otherClaimants(key: string, id: string | undefined): number[] {
    const values = { ...this.scope, key, id: id ?? null };
    return this.store.all<{ id: number }>(OTHER_CLAIMANTS, values).map((row) => row.id);
  }

  private drop(table: string, key: string): void {
    this.store.run(`DELETE FROM ${table} WHERE ${MINE} AND key = unhex(:key)`, {
      ...this.scope,
      key,
    });
  }
}
