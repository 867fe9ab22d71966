import { randomUUID } from 'node:crypto';
import type { Statement } from 'better-sqlite3';
import type { Key } from '../model/key.js';
import type { ServerVersion } from '../model/server.js';
import type { Resource } from '../model/types.js';
import type { Db } from '../state/database.js';
import { copyOf } from './database.js';
import type { KeyChange } from './key-cascade.js';
import { keyValues, storedKey } from './keys.js';

export interface Stored {
  position: number;
  id: string;
  resource: string;
  key: string;
  body: string;
  /** The change version of its last change. */
  version: number;
  modified: string;
}

/** The sandbox's records, and which of them refer to which. */
export class Storage {
  private readonly statements = new Map<string, Statement>();

  constructor(
    private readonly db: Db,
    private readonly apiVersion: ServerVersion,
  ) {}

  copy(): Storage {
    return new Storage(copyOf(this.db), this.apiVersion);
  }

  select<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.prepare(sql).all(...values) as Row[];
  }

  atomically<T>(work: () => T): T {
    return this.db.transaction(work)();
  }

  byKey(resource: Resource, key: Key): Stored | undefined {
    return this.select<Stored>(
      'SELECT * FROM records WHERE resource = ? AND key = ?',
      resource.id,
      storedKey(resource, key),
    )[0];
  }

  byId(resource: Resource, id: string): Stored | undefined {
    return this.select<Stored>(
      'SELECT * FROM records WHERE id = ? AND resource = ?',
      id,
      resource.id,
    )[0];
  }

  /** The resource of a record that refers to this one, if any does. */
  dependent({ position }: Stored, ofResource?: string): string | undefined {
    const sql = `SELECT resource FROM links JOIN records ON position = child
      WHERE parent = :position AND child != parent AND resource = coalesce(:only, resource) LIMIT 1`;
    return this.select<Stored>(sql, { position, only: ofResource ?? null })[0]?.resource;
  }

  children({ position }: Stored): Stored[] {
    const sql = 'SELECT records.* FROM links JOIN records ON position = child WHERE parent = ?';
    return this.select<Stored>(sql, position);
  }

  /** Returns the record as it now stands. Saving the same body again changes nothing. */
  save(
    resource: Resource,
    key: Key,
    body: string,
    parents: Stored[],
    old: Stored | undefined,
  ): Stored {
    if (old?.body === body) return old;
    return this.atomically(() => {
      const id = old?.id ?? this.newId();
      const [saved] = this.select<Stored>(
        `INSERT INTO records (id, resource, key, body, version, modified) VALUES (?, ?, ?, ?, ?, ?)
         ON CONFLICT (id) DO UPDATE SET key = excluded.key, body = excluded.body,
           version = excluded.version, modified = excluded.modified RETURNING *`,
        id,
        resource.id,
        storedKey(resource, key),
        body,
        this.tick(),
        new Date().toISOString(),
      ) as [Stored];
      this.link(saved, parents);
      return saved;
    });
  }

  link({ position }: Stored, parents: Stored[]): void {
    this.prepare('DELETE FROM links WHERE child = ?').run(position);
    for (const parent of parents)
      this.prepare('INSERT OR IGNORE INTO links VALUES (?, ?)').run(position, parent.position);
  }

  /**
   * Replaces a record's key and body, and leaves its links. It gets a new change version only if
   * `isChange`.
   */
  rewrite(old: Stored, key: string, body: string, isChange: boolean): Stored {
    const { version, modified } = isChange
      ? { version: this.tick(), modified: new Date().toISOString() }
      : old;
    const sql = 'UPDATE records SET key = ?, body = ?, version = ?, modified = ? WHERE id = ?';
    this.prepare(sql).run(key, body, version, modified, old.id);
    return { ...old, key, body, version, modified };
  }

  noteKeyChange({ id }: Stored, { resource, from, to }: KeyChange): void {
    this.prepare('INSERT INTO key_changes VALUES (?, ?, ?, ?, ?)').run(
      this.tick(),
      resource.id,
      id,
      keyValues(resource, from),
      keyValues(resource, to),
    );
  }

  remove({ position, resource, id, key }: Stored, values: string): void {
    this.atomically(() => {
      this.prepare('DELETE FROM links WHERE child = ?').run(position);
      this.prepare('DELETE FROM records WHERE position = ?').run(position);
      this.prepare('INSERT INTO deletes VALUES (?, ?, ?, ?, ?)').run(
        this.tick(),
        resource,
        id,
        values,
        key,
      );
    });
  }

  newestVersion(): number {
    return this.select<{ version: number }>('SELECT version FROM clock')[0]?.version ?? 0;
  }

  close(): void {
    this.db.close();
  }

  private newId(): string {
    return this.apiVersion.isOds ? randomUUID().replaceAll('-', '') : randomUUID();
  }

  private tick(): number {
    this.prepare('UPDATE clock SET version = version + 1').run();
    return this.newestVersion();
  }

  private prepare(sql: string): Statement {
    const statement = this.statements.get(sql) ?? this.db.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}
