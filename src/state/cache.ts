import { createHash } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { reasonOf, tryTo } from '../errors.js';
import { replaceFile } from '../records/output-file.js';
import { say, type Wording } from '../text/message.js';

const FORMAT_VERSION = 1;
const LIFE_MS = 24 * 60 * 60 * 1000;

export function fingerprint(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);
}

/**
 * Caches what can be fetched again, in a private file for each entry and a folder for each API. An
 * entry that is stale, damaged or of another version counts as missing.
 */
export class Cache {
  private readonly folder: string;

  constructor(
    stateDir: string,
    apiUrl: string,
    private readonly warn: (message: Wording) => void,
  ) {
    this.folder = join(stateDir, 'api-cache', fingerprint(apiUrl));
  }

  /** `basis` is what the entry depends on. An entry written on another basis is stale. */
  read<T>(name: string, basis: string): T | undefined {
    try {
      const entry = JSON.parse(readFileSync(this.fileOf(name), 'utf8'));
      const isFresh = Math.abs(Date.now() - entry.savedAt) < LIFE_MS;
      return entry.version === FORMAT_VERSION && entry.basis === basis && isFresh
        ? entry.value
        : undefined;
    } catch {
      return undefined;
    }
  }

  write(name: string, basis: string, value: unknown): void {
    const entry = { version: FORMAT_VERSION, basis, savedAt: Date.now(), value };
    try {
      replaceFile(this.fileOf(name), JSON.stringify(entry), { isPrivate: true });
    } catch (error) {
      this.warn(say`${reasonOf(error)} Going on without the cache.`);
    }
  }

  forget(name: string): void {
    tryTo(`clear the cache ${this.folder}`, () => rmSync(this.fileOf(name), { force: true }));
  }

  wipe(): void {
    tryTo(`wipe the cache ${this.folder}`, () =>
      rmSync(this.folder, { recursive: true, force: true }),
    );
  }

  private fileOf(name: string): string {
    return join(this.folder, `${name.replace(/[^\w-]/g, '_')}.json`);
  }
}
