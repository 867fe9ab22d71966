import { existsSync } from 'node:fs';
import Database from 'better-sqlite3';
import type { Model } from '../model/types.js';
import { type DatabaseFormat, type Db, explained, openDatabase } from '../state/database.js';
import { changedKeys, updateKeys } from './keys.js';

const SCHEMA = `
  CREATE TABLE records (
    position INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, resource TEXT NOT NULL,
    key TEXT NOT NULL, body TEXT NOT NULL, version INTEGER NOT NULL, modified TEXT NOT NULL,
    UNIQUE (resource, key));
  CREATE INDEX records_in_order ON records (resource, position);
  CREATE TABLE links (child INTEGER, parent INTEGER, PRIMARY KEY (child, parent)) WITHOUT ROWID;
  CREATE INDEX links_by_parent ON links (parent);
  CREATE TABLE deletes (version INTEGER PRIMARY KEY, resource TEXT NOT NULL, id TEXT NOT NULL, key_values TEXT NOT NULL);
  CREATE TABLE clock (version INTEGER NOT NULL);
  INSERT INTO clock VALUES (0);`;

const KEYS = `
  CREATE TABLE key_definitions (resource TEXT PRIMARY KEY, definition TEXT NOT NULL) WITHOUT ROWID;
  ALTER TABLE deletes ADD COLUMN key TEXT;
  CREATE TABLE key_changes (
    version INTEGER PRIMARY KEY, resource TEXT NOT NULL, id TEXT NOT NULL,
    old_values TEXT NOT NULL, new_values TEXT NOT NULL);`;

const FORMAT: DatabaseFormat = {
  name: 'sandbox database',
  applicationId: 0x4c42_5342,
  migrations: [SCHEMA, KEYS],
  ifDamaged: 'It was left as it is. Restore it from a backup, or give --db another file.',
};

/** Opens the file, or else a database in memory, with its records keyed as this model says. */
export function openRecords(file: string | undefined, model: Model): Db {
  if (!file) return new Database(':memory:').exec(FORMAT.migrations.join(''));
  if (existsSync(file)) explained(file, FORMAT, () => checkBeforeMigrating(file, model));
  const db = openDatabase(file, FORMAT);
  try {
    explained(file, FORMAT, () => db.transaction(() => updateKeys(db, model)).immediate());
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** A copy in memory. */
export function copyOf(db: Db): Db {
  const bytes = db.serialize();
  // These two bytes of the header ask for a write-ahead log, which memory cannot have.
  return new Database(bytes.fill(1, 18, 20));
}

/** A file whose keys clash must stay at its version, so that the lightbeam that wrote it opens it. */
function checkBeforeMigrating(file: string, model: Model): void {
  const db = new Database(file);
  try {
    const read = (name: string) => Number(db.pragma(name, { simple: true }));
    const isOlder = read('user_version') < FORMAT.migrations.length;
    if (read('application_id') !== FORMAT.applicationId || !isOlder) return;
    for (const resource of model.resources.values()) changedKeys(db, resource);
  } finally {
    db.close();
  }
}
