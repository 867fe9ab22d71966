import { ApiError } from '../errors.js';
import { KeyIndex } from '../keys/key-index.js';
import { type Key, readKey } from '../model/key.js';
import type { Resource } from '../model/types.js';
import { Lookup } from './lookup.js';
import type { Pager } from './pager.js';
import { inParallel } from './pool.js';
import { ReadFailure, type Row } from './rows.js';

export type LookupFailure = ReadFailure | ApiError;

/** `absent` covers what these credentials cannot see. Undefined means not asked yet. */
export type Presence = 'present' | 'absent' | LookupFailure | undefined;

/** What is known about which keys the API holds for one resource. No key is asked about twice. */
export class RemoteKeys {
  readonly found: KeyIndex;
  /** What ended the asking for good, if anything. */
  failure: LookupFailure | undefined;
  private readonly answered: KeyIndex;
  private readonly refused = new Map<number, LookupFailure>();
  private readonly lookup: Lookup;
  private reading: Promise<void> | undefined;
  private isComplete = false;

  constructor(
    private readonly pager: Pager,
    private readonly resource: Resource,
  ) {
    this.found = new KeyIndex(resource.key);
    this.answered = new KeyIndex(resource.key);
    this.lookup = new Lookup(pager, resource);
  }

  presence(key: Key): Presence {
    if (this.found.find(key) >= 0) return 'present';
    if (this.isComplete) return 'absent';
    const entry = this.answered.find(key);
    return entry >= 0 ? (this.refused.get(entry) ?? 'absent') : this.failure;
  }

  /** Settles the presence of these keys. `keysToCome` counts them and any that will follow. */
  async learn(keys: Key[], keysToCome = keys.length): Promise<void> {
    const isOpen = (key: Key) => this.presence(key) === undefined;
    if (!keys.some(isOpen)) return;
    try {
      if (await this.lookup.prefersReadingAll(keysToCome)) await this.readAll();
      await inParallel(keys, this.pager.concurrency, async (key) => {
        if (isOpen(key)) await this.ask(key);
      });
    } catch (error) {
      this.failure = asLookupFailure(error);
    }
  }

  private async ask(key: Key): Promise<void> {
    try {
      const rows = await this.lookup.ask(key);
      if (rows) this.take(rows);
      else await this.readAll();
      this.answered.add(key);
    } catch (error) {
      // A refusal may concern this key alone. An outage concerns them all.
      if (!(error instanceof ReadFailure) || error.outcome.gaveUp) throw error;
      this.refused.set(this.answered.add(key), error);
    }
  }

  private readAll(): Promise<void> {
    this.reading ??= this.lookup
      .readAll((rows) => this.take(rows))
      .then((isSteady) => {
        this.isComplete = isSteady;
      });
    return this.reading;
  }

  private take(rows: Row[]): void {
    for (const row of rows) {
      const key = readKey(this.resource, row.value);
      if (key) this.found.add(key);
    }
  }
}

/** Rethrows what is not the API's doing, such as an interruption. */
export function asLookupFailure(error: unknown): LookupFailure {
  if (error instanceof ReadFailure || error instanceof ApiError) return error;
  throw error;
}
