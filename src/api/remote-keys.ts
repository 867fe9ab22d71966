import { LRUCache } from 'lru-cache';
import { ApiError } from '../errors.js';
import { KeyIndex } from '../keys/key-index.js';
import { type Key, keyText, readKey } from '../model/key.js';
import type { Resource } from '../model/types.js';
import { Lookup } from './lookup.js';
import type { Pager } from './pager.js';
import { inParallel } from './pool.js';
import { ReadFailure, type Row } from './rows.js';

export type LookupFailure = ReadFailure | ApiError;

/** `absent` covers what these credentials cannot see. Undefined means not asked yet. */
export type Presence = 'present' | 'absent' | LookupFailure | undefined;

/** The API's answers about keys that differ at most in letter case, by the text of each. */
type Answers = Map<string, Presence>;

/**
 * The size of the cache of answers. Validation holds back up to 8 MB of records while it looks up
 * their references, and then needs all of those answers at once. So much text cannot hold this many
 * references.
 */
const MOST_ANSWERS = 500_000;

/** What is known about which keys the API holds for one resource. */
export class RemoteKeys {
  /** The failure that ended all lookups for this resource, if any. */
  failure: LookupFailure | undefined;
  /** The keys from a reading of the whole endpoint. */
  private readonly listed: KeyIndex;
  /** The answers to questions about single keys, by the key's text in lower case. */
  private readonly answers = new LRUCache<string, Answers>({
    // Unlike `max`, this reserves no memory in advance.
    maxSize: MOST_ANSWERS,
    sizeCalculation: () => 1,
  });
  private readonly lookup: Lookup;
  private reading: Promise<void> | undefined;
  private isComplete = false;

  constructor(
    private readonly pager: Pager,
    private readonly resource: Resource,
  ) {
    this.listed = new KeyIndex(resource.key);
    this.lookup = new Lookup(pager, resource);
  }

  presence(key: Key): Presence {
    if (this.listed.find(key) >= 0) return 'present';
    const text = keyText(this.resource.key, key);
    const answer = this.answers.get(text.toLowerCase())?.get(text);
    if (answer === 'present') return answer;
    return this.isComplete ? 'absent' : (answer ?? this.failure);
  }

  /** Whether the API has shown this key in any letter case. */
  hasIgnoringCase(key: Key): boolean {
    const answers = this.answers.get(keyText(this.resource.key, key).toLowerCase());
    return (
      this.listed.findIgnoringCase(key) >= 0 || [...(answers?.values() ?? [])].includes('present')
    );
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
      if (!rows) await this.readAll();
      for (const found of this.keysIn(rows ?? [])) this.remember(found, 'present');
      this.remember(key, 'absent');
    } catch (error) {
      // A refusal may concern this key alone. An outage concerns them all.
      if (!(error instanceof ReadFailure) || error.outcome.gaveUp) throw error;
      this.remember(key, error);
    }
  }

  /** A key that the API has shown stays present, whatever a later answer says. */
  private remember(key: Key, presence: Presence): void {
    const text = keyText(this.resource.key, key);
    const answers: Answers = this.answers.get(text.toLowerCase()) ?? new Map();
    if (answers.get(text) !== 'present') answers.set(text, presence);
    this.answers.set(text.toLowerCase(), answers);
  }

  private readAll(): Promise<void> {
    this.reading ??= this.lookup
      .readAll((rows) => {
        for (const key of this.keysIn(rows)) this.listed.add(key);
      })
      .then((isSteady) => {
        this.isComplete = isSteady;
      });
    return this.reading;
  }

  private keysIn(rows: Row[]): Key[] {
    return rows
      .map(({ value }) => readKey(this.resource, value))
      .filter((key) => key !== undefined);
  }
}

/** Rethrows what is not the API's doing, such as an interruption. */
export function asLookupFailure(error: unknown): LookupFailure {
  if (error instanceof ReadFailure || error instanceof ApiError) return error;
  throw error;
}
