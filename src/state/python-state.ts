import { hash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { reasonOf } from '../errors.js';
import type { Resource } from '../model/types.js';
import { safe, say, type Wording } from '../text/message.js';
import type { LastSend } from './deliveries.js';
import type { Ledger } from './ledger.js';
import { readPickledEntries } from './pickle.js';

/** Stands for every key of an endpoint. */
const ALL_KEYS = '';

/**
 * What Python lightbeam left in `{endpoint}.dat`. The file names no API, so it counts for the first
 * one that uses the folder. It is never changed: records deleted since are noted in the ledger.
 */
export class PythonState {
  private entries: Map<string, LastSend> | undefined;

  static of(
    ledger: Ledger,
    resource: Resource,
    warn: (message: Wording) => void,
  ): PythonState | undefined {
    if (!ledger.stateDir) return undefined;
    const file = join(ledger.stateDir, `${resource.name}.dat`);
    if (!existsSync(file) || !ledger.isFirstApi()) return undefined;
    return new PythonState(ledger, ledger.of(resource).endpoint, file, warn);
  }

  private constructor(
    private readonly ledger: Ledger,
    private readonly endpoint: number,
    private readonly file: string,
    private readonly warn: (message: Wording) => void,
  ) {}

  /**
   * Python lightbeam's successful send of this line, if any. Its file also lists refused records,
   * which must not be skipped.
   */
  delivery(key: string, line: string): LastSend | undefined {
    this.entries ??= this.load();
    const entry = this.entries.get(hash('md5', line));
    if (!entry || entry.status < 200 || entry.status > 299) return undefined;
    const sql = "SELECT 1 FROM python_retired WHERE endpoint = ? AND key IN (unhex(?), x'')";
    return this.ledger.store.one(sql, this.endpoint, key) ? undefined : entry;
  }

  /** Records that the file no longer applies to these keys, or by default to any key. */
  retire(keys: string[] = [ALL_KEYS]): void {
    const { store } = this.ledger;
    store.now(() => {
      for (const key of keys)
        store.run('INSERT OR IGNORE INTO python_retired VALUES (?, unhex(?))', this.endpoint, key);
    });
  }

  private load(): Map<string, LastSend> {
    try {
      return readPickledEntries(readFileSync(this.file));
    } catch (error) {
      this.warn(say`Python lightbeam's state ${safe(this.file)} is ignored: ${reasonOf(error)}.`);
      return new Map();
    }
  }
}
