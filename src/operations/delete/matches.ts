import { Lookup } from '../../api/lookup.js';
import { Pool } from '../../api/pool.js';
import { ReadFailure, type Row } from '../../api/rows.js';
import type { Problem } from '../../findings/finding.js';
import { KeyIndex } from '../../keys/key-index.js';
import { type Key, readKey } from '../../model/key.js';
import type { Resource } from '../../model/types.js';
import { Spool } from '../../state/spool.js';
import type { Connection } from '../../workspace/connect.js';
import { readCollection } from '../collection.js';
import { problemsOfRead } from '../read-failure.js';

/** What the API has for one key. */
export interface Match {
  /** The rows whose whole key is equal, as text by id. */
  rows: Record<string, string>;
  /** Whether the API has a row whose key differs only in letter case. */
  hasCaseVariant?: boolean;
  /** Why the lookup failed, if it did. */
  problems?: Problem[] | undefined;
}

/**
 * Finds the API's rows for a set of keys. Servers ignore some filters, so a row matches only once
 * its whole key has been compared.
 */
export class Matches {
  private readonly wanted: KeyIndex;
  private readonly found = new Spool<Match>();
  private problems: Problem[] | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly resource: Resource,
  ) {
    this.wanted = new KeyIndex(resource.key);
  }

  /** `keys` is gone through twice: to count them, and to ask about them. */
  async search(keys: () => AsyncIterable<Key>): Promise<void> {
    for await (const key of keys()) this.wanted.add(key);
    if (this.wanted.size === 0) return;
    const { connection, resource } = this;
    const lookup = new Lookup(connection.pager, resource);
    try {
      if (
        !(await lookup.prefersReadingAll(this.wanted.size)) &&
        (await this.askEach(lookup, keys()))
      )
        return;
      await readCollection(
        connection,
        { resource },
        { take: (rows) => this.take(rows), restart: () => this.found.close() },
      );
    } catch (error) {
      this.problems = problemsOfRead(error);
    }
  }

  of(key: Key): Match {
    return this.problems ? { rows: {}, problems: this.problems } : this.at(this.wanted.find(key));
  }

  close(): void {
    this.found.close();
  }

  /** Looks up each key. Returns false if the server turns out to ignore the filter. */
  private async askEach(lookup: Lookup, keys: AsyncIterable<Key>): Promise<boolean> {
    const pool = new Pool(this.connection.pager.concurrency);
    let isFiltered = true;
    const ask = async (key: Key) => {
      try {
        const rows = await lookup.ask(key);
        if (rows) this.take(rows);
        else isFiltered = false;
        this.connection.monitor.advance(this.resource.name, 1);
      } catch (error) {
        if (error instanceof ReadFailure && error.outcome.gaveUp) throw error;
        this.update(this.wanted.find(key), () => ({ problems: problemsOfRead(error) }));
      }
    };
    await pool.drain(async () => {
      for await (const key of keys) if (isFiltered) await pool.add(() => ask(key));
    });
    return isFiltered;
  }

  private take(rows: Row[]): void {
    for (const row of rows) {
      const { id, value } = row;
      const key = readKey(this.resource, value);
      if (!key || !id) continue;
      const entry = this.wanted.find(key);
      if (entry >= 0) this.update(entry, (match) => ({ rows: { ...match.rows, [id]: row.text } }));
      else this.update(this.wanted.findIgnoringCase(key), () => ({ hasCaseVariant: true }));
    }
  }

  private at(entry: number): Match {
    return this.found.get(String(entry)) ?? { rows: {} };
  }

  private update(entry: number, change: (match: Match) => Partial<Match>): void {
    if (entry < 0) return;
    const match = this.at(entry);
    this.found.add(0, { ...match, ...change(match) }, String(entry));
  }
}
