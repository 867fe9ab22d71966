import type { LookupFailure, RemoteKeys } from '../api/remote-keys.js';
import type { JsonObject } from '../json/value.js';
import type { KeyIndex } from '../keys/key-index.js';
import { type Key, keyText, referredKey } from '../model/key.js';
import type { Reference, Target } from '../model/types.js';

/** Where one kind of target can be looked for. */
export interface TargetKeys {
  target: Target;
  local: KeyIndex | undefined;
  remote: RemoteKeys | undefined;
}

export type Verdict = 'found' | 'missing' | 'open' | 'not-asked' | LookupFailure;

/**
 * Looks up the targets of one reference of one resource, and batches the lookups that need the API.
 */
export class ReferenceLookup {
  readonly at: string;
  private readonly open = new Map<string, JsonObject>();
  private hits = 0;
  private misses = 0;

  constructor(
    readonly reference: Reference,
    private readonly targetKeys: TargetKeys[],
    private readonly maxSuccesses: number | undefined,
  ) {
    this.at = `$.${reference.path.text}`;
  }

  /** A reference that lacks a field has nothing to look for, and counts as found here. */
  verdictOn(value: JsonObject): Verdict {
    let verdict: Verdict = 'missing';
    for (const { target, local, remote } of this.targetKeys) {
      const key = referredKey(target, value);
      if (!key || (local && local.find(key) >= 0)) return 'found';
      const presence = remote ? remote.presence(key) : 'absent';
      if (presence === 'present') return 'found';
      if (presence === undefined) verdict = 'open';
      else if (presence !== 'absent' && verdict === 'missing') verdict = presence;
    }
    return verdict === 'open' && this.successesLeft() <= 0 ? 'not-asked' : verdict;
  }

  matchesIgnoringCase(value: JsonObject): boolean {
    return this.targetKeys.some(({ target, local, remote }) => {
      const key = keyIn(target, value);
      return (local?.findIgnoringCase(key) ?? -1) >= 0 || !!remote?.hasIgnoringCase(key);
    });
  }

  ask(value: JsonObject): void {
    const target = this.targetKeys[0]?.target;
    if (target) this.open.set(keyText(target.resource.key, keyIn(target, value)), value);
  }

  /**
   * Makes the pending lookups, and gives up on the rest after `missesAllowed`. Returns the number
   * of misses.
   */
  async settle(missesAllowed: number, concurrency: number): Promise<number> {
    const questions = [...this.open.values()];
    this.open.clear();
    const missesBefore = this.misses;
    for (let start = 0; start < questions.length; ) {
      const missesLeft = missesAllowed - (this.misses - missesBefore);
      const toCome = Math.min(questions.length - start, this.successesLeft());
      if (missesLeft <= 0 || toCome <= 0) break;
      const round = questions.slice(
        start,
        start + Math.min(toCome, Math.max(missesLeft, concurrency)),
      );
      await this.askAbout(round, toCome);
      start += round.length;
    }
    return this.misses - missesBefore;
  }

  private async askAbout(values: JsonObject[], toCome: number): Promise<void> {
    let unfound = values;
    for (const { target, remote } of this.targetKeys) {
      const keys = unfound.map((value) => keyIn(target, value));
      await remote?.learn(keys, Math.ceil((toCome * keys.length) / values.length));
      unfound = unfound.filter((value) => this.verdictOn(value) !== 'found');
    }
    this.misses += unfound.filter((value) => this.verdictOn(value) === 'missing').length;
    this.hits += values.length - unfound.length;
  }

  private successesLeft(): number {
    const isLimited = this.maxSuccesses !== undefined && this.misses === 0;
    return isLimited ? this.maxSuccesses - this.hits : Number.POSITIVE_INFINITY;
  }
}

function keyIn(target: Target, value: JsonObject): Key {
  return referredKey(target, value) ?? [];
}
