import { tmpdir } from 'node:os';
import Database from 'better-sqlite3';
import { parseWithMessages } from '../text/message.js';
import { explained } from './database.js';

const PAGE_ROWS = 200;
const FORMAT = { name: 'scratch file in', ifDamaged: 'Check the disk and run again.' };

interface Stored {
  rank: number;
  position: number;
  item: string;
}

/**
 * A list that is too large for memory, read back by rank. It lives in a temporary SQLite file that
 * only this process can reach and that vanishes with it. Items must survive JSON.stringify.
 */
export class Spool<T> {
  size = 0;
  private store: ReturnType<typeof createStore> | undefined;

  /** An item with the name of an earlier one takes its place. */
  add(rank: number, item: T, name?: string): void {
    this.use((store) => {
      const text = JSON.stringify(item);
      if (name !== undefined && store.replace.run(text, name).changes > 0) return;
      store.insert.run(rank, this.size++, text, name ?? null);
    });
  }

  get(name: string): T | undefined {
    const text = this.store && this.use((store) => store.get.get(name));
    return text === undefined ? undefined : parseWithMessages<T>(text);
  }

  /** Lowest rank first, and within a rank in the order added. */
  *[Symbol.iterator](): Generator<{ rank: number; item: T }> {
    let last: Stored | undefined = { rank: Number.MIN_SAFE_INTEGER, position: -1, item: '' };
    while (last && this.store) {
      const { rank, position }: Stored = last;
      const page: Stored[] = this.use((store) => store.pageAfter(rank, position));
      for (const row of page) yield { rank: row.rank, item: parseWithMessages<T>(row.item) };
      last = page.at(-1);
    }
  }

  /** Runs of items of one rank, a few hundred at a time. */
  *batches(): Generator<{ rank: number; items: T[] }> {
    let batch: { rank: number; items: T[] } | undefined;
    for (const { rank, item } of this) {
      if (batch && (batch.rank !== rank || batch.items.length === PAGE_ROWS)) {
        yield batch;
        batch = undefined;
      }
      batch ??= { rank, items: [] };
      batch.items.push(item);
    }
    if (batch) yield batch;
  }

  close(): void {
    this.store?.db.close();
    this.store = undefined;
    this.size = 0;
  }

  private use<R>(work: (store: ReturnType<typeof createStore>) => R): R {
    return explained(tmpdir(), FORMAT, () => {
      this.store ??= createStore();
      return work(this.store);
    });
  }
}

function createStore() {
  const db = new Database('');
  db.exec(`
    CREATE TABLE items (position INTEGER PRIMARY KEY, rank INTEGER, item TEXT, name TEXT);
    CREATE INDEX by_rank ON items (rank);
    CREATE UNIQUE INDEX by_name ON items (name) WHERE name IS NOT NULL;
    BEGIN`);
  const sameRank =
    'SELECT rank, position, item FROM items WHERE rank = ? AND position > ? ORDER BY position';
  const nextRanks = 'SELECT rank, position, item FROM items WHERE rank > ? ORDER BY rank, position';
  const within = db.prepare<[number, number], Stored>(`${sameRank} LIMIT ${PAGE_ROWS}`);
  const after = db.prepare<[number], Stored>(`${nextRanks} LIMIT ${PAGE_ROWS}`);
  return {
    db,
    insert: db.prepare('INSERT INTO items (rank, position, item, name) VALUES (?, ?, ?, ?)'),
    replace: db.prepare('UPDATE items SET item = ? WHERE name = ?'),
    get: db.prepare<[string], string>('SELECT item FROM items WHERE name = ?').pluck(),
    pageAfter(rank: number, position: number): Stored[] {
      const rest = within.all(rank, position);
      return rest.length > 0 ? rest : after.all(rank);
    },
  };
}
