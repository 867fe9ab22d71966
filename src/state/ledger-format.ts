import { join } from 'node:path';
import type { DatabaseFormat } from './database.js';

export function ledgerFile(stateDir: string): string {
  return join(stateDir, 'ledger.sqlite');
}

/** The entries that let a record be skipped, as SQL. */
export const DELIVERED = 'status BETWEEN 200 AND 299 AND NOT in_doubt';

export const LEDGER_FORMAT: DatabaseFormat = {
  name: 'ledger',
  applicationId: 0x4c42_4c47,
  ifDamaged:
    'It was left as it is. Restore it from a backup, or move it away together with its -wal and -shm files. ' +
    'The next run then sends everything again, which is safe, but sync forgets what it delivered before.',
  migrations: [
    `
    -- One database behind an API. "client" tells apart those that share a URL.
    CREATE TABLE apis (id INTEGER PRIMARY KEY, url TEXT NOT NULL, client TEXT NOT NULL, UNIQUE (url, client));

    -- "waiting" counts the records that the latest run meant to send and has not.
    CREATE TABLE endpoints (
      id INTEGER PRIMARY KEY, api INTEGER NOT NULL, resource TEXT NOT NULL,
      waiting INTEGER NOT NULL DEFAULT 0, UNIQUE (api, resource));

    -- Data sets, folders and files, so that each row can name one with a small number.
    CREATE TABLE names (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);

    -- The last answer for each key. "in_doubt" counts the requests that may have changed the record
    -- and whose answer was never saved. "sent_at" is in milliseconds since 1970.
    CREATE TABLE deliveries (
      endpoint INTEGER, key BLOB, content BLOB, status INTEGER, sent_at INTEGER, server_id TEXT,
      folder INTEGER NOT NULL, in_doubt INTEGER NOT NULL DEFAULT 0,
      PRIMARY KEY (endpoint, key)) WITHOUT ROWID;

    -- Changes on their way into "deliveries". A row without a status announces a request.
    CREATE TABLE journal (
      position INTEGER PRIMARY KEY, endpoint INTEGER NOT NULL, key BLOB NOT NULL, content BLOB,
      status INTEGER, sent_at INTEGER, server_id TEXT, folder INTEGER NOT NULL);

    -- Which data set answers for which record, for sync. See claims.ts.
    CREATE TABLE claims (
      endpoint INTEGER, key BLOB, data_set INTEGER, file INTEGER NOT NULL,
      PRIMARY KEY (endpoint, key, data_set)) WITHOUT ROWID;
    CREATE TABLE intents (
      endpoint INTEGER, key BLOB, data_set INTEGER, meaning BLOB, file INTEGER NOT NULL,
      PRIMARY KEY (endpoint, key, data_set, meaning)) WITHOUT ROWID;

    -- The API that Python lightbeam's state files speak for, and the keys that they no longer do.
    CREATE TABLE python_owner (api INTEGER NOT NULL);
    CREATE TABLE python_retired (endpoint INTEGER, key BLOB, PRIMARY KEY (endpoint, key)) WITHOUT ROWID;

    -- Where an incremental fetch left off. "ids" lists the id of each line, over several parts.
    CREATE TABLE bookmarks (
      file TEXT, part INTEGER, api INTEGER NOT NULL, request TEXT NOT NULL,
      version INTEGER NOT NULL, stamp TEXT NOT NULL, ids TEXT NOT NULL, PRIMARY KEY (file, part));

    CREATE TABLE runs (
      id INTEGER PRIMARY KEY, api INTEGER NOT NULL, operation TEXT NOT NULL,
      started_at INTEGER NOT NULL, ended_at INTEGER, outcome TEXT,
      succeeded INTEGER NOT NULL DEFAULT 0, skipped INTEGER NOT NULL DEFAULT 0,
      failed INTEGER NOT NULL DEFAULT 0, deleted INTEGER NOT NULL DEFAULT 0);
    `,
    `
    -- The natural key that the endpoint's digests stand for. See key-changes.ts.
    ALTER TABLE endpoints ADD COLUMN key_definition TEXT;
    ALTER TABLE deliveries ADD COLUMN has_old_key INTEGER NOT NULL DEFAULT 0;
    -- Server ids have come in since the last search for shared ones. See shared-ids.ts.
    ALTER TABLE endpoints ADD COLUMN has_new_ids INTEGER NOT NULL DEFAULT 1;
    `,
    `
    -- Endpoints of one URL under different clients, which may well be one database.
    CREATE VIEW siblings AS SELECT own.id AS own, other.id AS other FROM endpoints AS own
      JOIN apis AS own_api ON own_api.id = own.api
      JOIN apis AS other_api ON other_api.url = own_api.url AND other_api.id != own.api
      JOIN endpoints AS other ON other.api = other_api.id AND other.resource = own.resource;

    -- When the answered request began, and until when an unanswered DELETE may still be carried out.
    ALTER TABLE journal ADD COLUMN began_at INTEGER;
    ALTER TABLE deliveries ADD COLUMN began_at INTEGER;
    ALTER TABLE deliveries ADD COLUMN deleting_until INTEGER;

    -- The record has left this data set's files, and waits for another data set to let it go.
    ALTER TABLE claims ADD COLUMN is_withdrawn INTEGER NOT NULL DEFAULT 0;

    -- "name" is the number that claims know a data set by. Earlier formats kept no folder or times.
    CREATE TABLE data_sets (
      id INTEGER PRIMARY KEY AUTOINCREMENT, api INTEGER NOT NULL, name INTEGER NOT NULL,
      folder INTEGER, first_sync_at INTEGER, last_sync_at INTEGER, UNIQUE (api, name));
    INSERT INTO data_sets (api, name)
      SELECT DISTINCT api, data_set FROM endpoints JOIN
        (SELECT endpoint, data_set FROM claims UNION SELECT endpoint, data_set FROM intents)
        ON endpoint = endpoints.id;

    -- What sync measures a night against. See baselines.ts.
    CREATE TABLE baselines (
      endpoint INTEGER, data_set INTEGER, records INTEGER NOT NULL, files TEXT NOT NULL,
      absent_sources TEXT NOT NULL, PRIMARY KEY (endpoint, data_set)) WITHOUT ROWID;

    -- Where "access" is set, "ids" lists a mark for each line. See bookmarks.ts.
    ALTER TABLE bookmarks ADD COLUMN access TEXT;
    ALTER TABLE bookmarks ADD COLUMN key_history TEXT;
    `,
  ],
};
