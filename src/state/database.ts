import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import Database from 'better-sqlite3';
import { errorCode, newerFormat, reasonOf, SetupError, tryTo } from '../errors.js';
import { safe, say } from '../text/message.js';
import { isOnNetwork, type Storage } from './storage.js';

export type Db = Database.Database;

export interface DatabaseFormat {
  /** Such as `ledger`, for messages. */
  name: string;
  /** Marks the file as one of this kind. */
  applicationId: number;
  /** Step n brings a database from version n to n + 1. A released step never changes. */
  migrations: string[];
  /** What to do about a damaged file. */
  ifDamaged: string;
}

interface OpenOptions {
  storage?: Storage | undefined;
  onMigrated?: (from: number) => void;
}

const LOCK_WAIT_MS = 60_000;

/** Opens a database that only its owner can read and that several processes can share. */
export function openDatabase(
  file: string,
  format: DatabaseFormat,
  { storage = 'auto', onMigrated }: OpenOptions = {},
): Db {
  tryTo(`write the ${format.name} ${file}`, () => {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    createIfMissing(file);
  });
  const db = explained(file, format, () => new Database(file, { timeout: LOCK_WAIT_MS }));
  try {
    explained(file, format, () => {
      // Nothing is written to a file until it is known to be ours.
      const version = db.transaction(() => versionOf(db, file, format))();
      setJournal(db, journalFor(db, storage, version));
      if (version === format.migrations.length) return;
      db.transaction(() => migrate(db, file, format)).immediate();
      onMigrated?.(version);
    });
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** Never opens an existing file: closing it would drop this process's SQLite locks on it. */
function createIfMissing(file: string): void {
  try {
    closeSync(openSync(file, 'wx', 0o600));
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
}

const WRITE_AHEAD_LOG = 'PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL';
const ROLLBACK_JOURNAL = 'PRAGMA journal_mode = DELETE; PRAGMA synchronous = FULL';

/**
 * Chooses the journal mode. A write-ahead log is quicker, but needs memory that all users of the
 * file share, which machines on a network cannot. An existing file without one stays so, because
 * the machine that serves it to the network would take it for a local file.
 */
function journalFor(db: Db, storage: Storage, version: number): string {
  if (storage !== 'auto') return storage === 'local' ? WRITE_AHEAD_LOG : ROLLBACK_JOURNAL;
  const hasGoneWithout = version > 0 && db.pragma('journal_mode', { simple: true }) !== 'wal';
  return hasGoneWithout || isOnNetwork(db.name) ? ROLLBACK_JOURNAL : WRITE_AHEAD_LOG;
}

/**
 * Retries, because SQLite does not wait for a lock to switch journal mode, and two first runs can
 * switch at once.
 */
function setJournal(db: Db, pragmas: string): void {
  const deadline = Date.now() + LOCK_WAIT_MS;
  while (true) {
    try {
      db.exec(pragmas);
      return;
    } catch (error) {
      if (!errorCode(error)?.startsWith('SQLITE_BUSY') || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    }
  }
}

function versionOf(db: Db, file: string, format: DatabaseFormat): number {
  const version = Number(db.pragma('user_version', { simple: true }));
  const isEmpty = db.prepare('SELECT 1 FROM sqlite_schema').get() === undefined;
  if (!isEmpty && db.pragma('application_id', { simple: true }) !== format.applicationId) {
    throw new SetupError(say`${safe(file)} is not a lightbeam ${safe(format.name)}.`, {
      hint: say`It was left as it is. Move it away, or choose another path.`,
    });
  }
  if (version > format.migrations.length) {
    throw newerFormat(`The ${format.name} ${file}`, version, format.migrations.length);
  }
  return version;
}

function migrate(db: Db, file: string, format: DatabaseFormat): void {
  for (const step of format.migrations.slice(versionOf(db, file, format))) db.exec(step);
  db.pragma(`application_id = ${format.applicationId}`);
  db.pragma(`user_version = ${format.migrations.length}`);
}

/** Runs database work, and turns SQLite's disk and file errors into a `SetupError` with advice. */
export function explained<T>(
  file: string,
  format: Pick<DatabaseFormat, 'name' | 'ifDamaged'>,
  work: () => T,
): T {
  try {
    return work();
  } catch (error) {
    const code = /^SQLITE_([A-Z]+)/.exec(errorCode(error) ?? '')?.[1] ?? '';
    const access = 'Give this user the right to write the file and its folder.';
    const causes: Record<string, [string, string]> = {
      CORRUPT: ['it is damaged', format.ifDamaged],
      NOTADB: ['it is damaged', format.ifDamaged],
      FULL: ['the disk is full', 'Free some space and run again.'],
      IOERR: ['the disk is full or failing', 'Free some space, check the disk and run again.'],
      READONLY: ['it is read-only', access],
      CANTOPEN: ['it cannot be opened for writing', access],
      PERM: ['permission is denied', access],
      BUSY: ['another process keeps it locked', 'Wait for that process, or end it.'],
    };
    const [cause, hint] = causes[code] ?? [];
    if (!cause) throw error;
    const message = say`Cannot use the ${safe(format.name)} ${safe(file)}: ${safe(cause)} (${reasonOf(error)}).`;
    throw new SetupError(message, { hint: safe(hint), cause: error });
  }
}
