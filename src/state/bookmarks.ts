import { resolve } from 'node:path';
import type { Ledger } from './ledger.js';

/** Identifies the API row behind a fetched line, since the line itself may omit these fields. */
export type LineIdentity = [
  id: string,
  /** A digest of its natural key, or nothing if that is unsure. */
  key: string,
  /** Larger for a row that was written later. 0 if the server does not tell. */
  written: number,
];

/** Where an incremental fetch left off. */
export interface Bookmark {
  /** A digest of all that was asked for. */
  request: string;
  /**
   * A digest of what the credentials may see. Null in a bookmark of ledger format 1, which has no
   * line identities.
   */
  access: string | null;
  version: number;
  /** A hash of the file, which shows whether it is still as it was written. */
  stamp: string;
  identities: LineIdentity[];
  /** A digest of the key changes up to `version`, if they could be read. */
  keyHistory: string | null;
}

/** Keeps each row's JSON well below the longest string that Node allows. */
const IDENTITIES_PER_ROW = 50_000;

/** Stores, for each fetched file, where its next incremental fetch starts. */
export class Bookmarks {
  constructor(private readonly ledger: Ledger) {}

  /** A file that was last fetched from another API has a bookmark that matches no request. */
  find(file: string): Bookmark | undefined {
    const { store, api } = this.ledger;
    const rows = store.all<Omit<Bookmark, 'identities'> & { ids: string }>(
      `SELECT iif(api = ?, request, '') AS request, access, version, stamp, ids,
         key_history AS keyHistory
       FROM bookmarks WHERE file = ? ORDER BY part`,
      api,
      resolve(file),
    );
    if (!rows[0]) return undefined;
    const { request, access, version, stamp, keyHistory } = rows[0];
    const identities =
      access === null ? [] : rows.flatMap(({ ids }): LineIdentity[] => JSON.parse(ids));
    return { request, access, version, stamp, identities, keyHistory };
  }

  save(file: string, { request, access, version, stamp, identities, keyHistory }: Bookmark): void {
    const { store, api } = this.ledger;
    store.now(() => {
      store.run('DELETE FROM bookmarks WHERE file = ?', resolve(file));
      for (let part = 0; part === 0 || part * IDENTITIES_PER_ROW < identities.length; part++) {
        const some = JSON.stringify(
          identities.slice(part * IDENTITIES_PER_ROW, (part + 1) * IDENTITIES_PER_ROW),
        );
        store.run(
          'INSERT INTO bookmarks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)',
          resolve(file),
          part,
          api,
          request,
          version,
          stamp,
          some,
          access,
          keyHistory,
        );
      }
    });
  }
}
