import { resolve } from 'node:path';
import type { Ledger } from './ledger.js';

/** Where an incremental fetch left off. */
export interface Bookmark {
  version: number;
  /** Shows whether the file is still as it was written. */
  stamp: string;
  /** The server's id for each line. */
  ids: string[];
}

/** Keeps each row of ids well below the longest string. */
const IDS_PER_ROW = 50_000;

export class Bookmarks {
  constructor(private readonly ledger: Ledger) {}

  find(file: string, request: string): Bookmark | undefined {
    const { store, api } = this.ledger;
    const rows = store.all<{ version: number; stamp: string; ids: string }>(
      'SELECT version, stamp, ids FROM bookmarks WHERE file = ? AND api = ? AND request = ? ORDER BY part',
      resolve(file),
      api,
      request,
    );
    const [first] = rows;
    return first && { ...first, ids: rows.flatMap(({ ids }): string[] => JSON.parse(ids)) };
  }

  save(file: string, request: string, { version, stamp, ids }: Bookmark): void {
    const { store, api } = this.ledger;
    store.now(() => {
      store.run('DELETE FROM bookmarks WHERE file = ?', resolve(file));
      for (let part = 0; part * IDS_PER_ROW < ids.length; part++) {
        const some = JSON.stringify(ids.slice(part * IDS_PER_ROW, (part + 1) * IDS_PER_ROW));
        store.run(
          'INSERT INTO bookmarks VALUES (?, ?, ?, ?, ?, ?, ?)',
          resolve(file),
          part,
          api,
          request,
          version,
          stamp,
          some,
        );
      }
    });
  }
}
