import type { LookupFailure, RemoteKeys } from '../api/remote-keys.js';
import type { Location } from '../findings/finding.js';
import { isObject, type Json, type JsonObject } from '../json/value.js';
import { type Key, keyText, referredKey } from '../model/key.js';
import type { Reference, Target } from '../model/types.js';
import type { LocalKeys } from './local-keys.js';
import type { FailedRecord } from './subjects.js';

/** Where one kind of target can be looked for. */
export interface TargetKeys {
  target: Target;
  local: LocalKeys | undefined;
  remote: RemoteKeys | undefined;
}

export type Answer = 'found' | 'missing' | 'open' | 'not-asked' | LookupFailure;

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

  readonly finds = (value: Json): boolean => isObject(value) && this.answerFor(value) === 'found';

  /** A reference that lacks a field has nothing to look for, and counts as found here. */
  answerFor(value: JsonObject): Answer {
    let answer: Answer = 'missing';
    for (const { target, local, remote } of this.targetKeys) {
      const key = referredKey(target, value);
      if (!key || local?.delivers(key)) return 'found';
      const presence = remote ? remote.presence(key) : 'absent';
      if (presence === 'present') return 'found';
      if (presence === undefined) answer = 'open';
      else if (presence !== 'absent' && answer === 'missing') answer = presence;
    }
    return answer === 'open' && this.successesLeft() <= 0 ? 'not-asked' : answer;
  }

  /** The target, where the files hold it but it fails, and the API has none in any letter case. */
  failedTarget(value: JsonObject): FailedRecord | undefined {
    for (const { target, local, remote } of this.targetKeys) {
      const key = keyIn(target, value);
      const failed = local?.failed(key);
      if (failed && !remote?.hasIgnoringCase(key)) return failed;
    }
    return undefined;
  }

  /** A record that may be the target, since its key cannot be read. */
  get keylessTarget(): Location | undefined {
    return this.targetKeys.map(({ local }) => local?.verdicts.firstKeyless).find(Boolean);
  }

  matchesIgnoringCase(value: JsonObject): boolean {
    return this.targetKeys.some(({ target, local, remote }) => {
      const key = keyIn(target, value);
      return (local?.index.findIgnoringCase(key) ?? -1) >= 0 || !!remote?.hasIgnoringCase(key);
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
      unfound = unfound.filter((value) => this.answerFor(value) !== 'found');
    }
    this.misses += unfound.filter((value) => this.answerFor(value) === 'missing').length;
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
