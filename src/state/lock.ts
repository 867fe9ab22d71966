import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Database from 'better-sqlite3';
import { errorCode, tryTo } from '../errors.js';
import { fingerprint } from './cache.js';
import { type Db, explained } from './database.js';

export type LockMode = 'shared' | 'exclusive';

const FORMAT = { name: 'lock', ifDamaged: 'Remove the file. It holds nothing.' };
const TAKE = { shared: 'BEGIN; SELECT 1 FROM sqlite_schema', exclusive: 'BEGIN EXCLUSIVE' };

/**
 * A lock between the runs that share a state folder. It is SQLite's lock on an empty file, so the
 * system frees it when its process dies, and none is ever left stale.
 */
export class Lock {
  private readonly file: string;
  private readonly db: Db;

  constructor(stateDir: string, subject: string[]) {
    const file = join(stateDir, 'locks', fingerprint(...subject));
    tryTo(`write the lock ${file}`, () => {
      mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
      // Closing a file drops all of this process's locks on it, so one that exists is left alone.
      if (!existsSync(file)) closeSync(openSync(file, 'a', 0o600));
    });
    this.file = file;
    this.db = explained(file, FORMAT, () => new Database(file, { timeout: 0 }));
  }

  /** Returns false if another run holds a conflicting lock. */
  tryToTake(mode: LockMode): boolean {
    return explained(this.file, FORMAT, () => {
      try {
        this.db.exec(`PRAGMA journal_mode = MEMORY; ${TAKE[mode]}`);
        return true;
      } catch (error) {
        if (!errorCode(error)?.startsWith('SQLITE_BUSY')) throw error;
        if (this.db.inTransaction) this.db.exec('ROLLBACK');
        return false;
      }
    });
  }

  release(): void {
    this.db.close();
  }
}
