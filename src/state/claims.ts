import type { Store } from './store.js';

export interface Claim {
  key: string;
  /** The file that last held the record, or `NO_FILE`. */
  file: number;
}

/** For a claim whose file has been renamed, so that its absence protects nothing. */
export const NO_FILE = 0;

const MINE = 'endpoint = :endpoint AND data_set = :dataSet';
const PAGE_ROWS = 5000;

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

  *all(): Generator<Claim> {
    const sql = `SELECT lower(hex(key)) AS key, file FROM claims
      WHERE ${MINE} AND claims.key > unhex(:after) ORDER BY claims.key LIMIT ${PAGE_ROWS}`;
    for (let after: string | undefined = ''; after !== undefined; ) {
      const page: Claim[] = this.store.all(sql, { ...this.scope, after });
      yield* page;
      after = page.at(-1)?.key;
    }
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

  /** Call inside a write. False if the same intent was there already. */
  intend({ key, file }: Claim, meaning: string): boolean {
    const sql =
      'INSERT OR IGNORE INTO intents VALUES (:endpoint, unhex(:key), :dataSet, unhex(:meaning), :file)';
    return this.store.run(sql, { ...this.scope, key, meaning, file }) > 0;
  }

  withdraw(key: string, meaning: string): void {
    const sql = `DELETE FROM intents WHERE ${MINE} AND key = unhex(:key) AND meaning = unhex(:meaning)`;
    this.store.later(() => this.store.run(sql, { ...this.scope, key, meaning }));
  }

  claim({ key, file }: Claim): void {
    this.store.later(() => {
      this.store.run('REPLACE INTO claims VALUES (:endpoint, unhex(:key), :dataSet, :file)', {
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

  /** Looks across all clients of the same URL, since those may well share one database. */
  isClaimedByOthers(key: string): boolean {
    const isIn = (table: string) =>
      this.store.one(
        `SELECT 1 FROM ${table} WHERE key = unhex(:key) AND NOT (${MINE}) AND endpoint IN (
           SELECT other.id FROM endpoints AS own
           JOIN apis AS own_api ON own_api.id = own.api
           JOIN apis AS other_api ON other_api.url = own_api.url
           JOIN endpoints AS other ON other.api = other_api.id AND other.resource = own.resource
           WHERE own.id = :endpoint)`,
        { ...this.scope, key },
      );
    return !!(isIn('claims') || isIn('intents'));
  }

  private drop(table: string, key: string): void {
    this.store.run(`DELETE FROM ${table} WHERE ${MINE} AND key = unhex(:key)`, {
      ...this.scope,
      key,
    });
  }
}
