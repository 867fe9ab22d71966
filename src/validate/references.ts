import { describeLocation, type Problem } from '../findings/finding.js';
import { isObject, type Json, type JsonObject } from '../json/value.js';
import { describeKey } from '../model/key.js';
import type { Reference } from '../model/types.js';
import { type Message, safe, say } from '../text/message.js';
import { type Fault, fault, hasErrorAt } from './problems.js';
import type { Answer, ReferenceLookup } from './reference-lookup.js';
import { invalidParent, referredSubject } from './subjects.js';

/**
 * Where references are looked up. `files` is `remote: false`. With `snapshot` the API cannot be
 * asked, so no reference is reported as missing.
 */
export type LookupScope = 'api' | 'files' | 'snapshot';

/** Each reference must point at a record in the data files or in the API. */
export class ReferenceCheck {
  private isSettled = true;

  constructor(
    private readonly lookups: ReferenceLookup[],
    private readonly scope: LookupScope,
  ) {}

  /** Adds to `problems`. Returns false if the API must be asked first, by `settle`. */
  check(record: JsonObject, problems: Problem[]): boolean {
    this.isSettled = true;
    for (const lookup of this.lookups) {
      const { path } = lookup.reference;
      if (!path.repeats) this.judge(lookup, path.read(record), lookup.at, problems);
      else if (!path.every(record, lookup.finds))
        path.visit(record, (value, at) => this.judge(lookup, value, at, problems));
    }
    return this.isSettled;
  }

  async settle(missesAllowed: number, concurrency: number): Promise<void> {
    let left = missesAllowed;
    for (const lookup of this.lookups) left -= await lookup.settle(left, concurrency);
  }

  private judge(
    lookup: ReferenceLookup,
    found: Json | undefined,
    path: string,
    problems: Problem[],
  ): void {
    if (!isObject(found)) return;
    const answer = lookup.answerFor(found);
    if (answer === 'found' || hasErrorAt(problems, path)) return;
    // An old ODS drops such a reference, and does not look it up.
    if (problems.some((each) => each.rule === 'partial-reference' && each.path === path)) return;
    if (answer === 'open') {
      lookup.ask(found);
      this.isSettled = false;
      return;
    }
    const failed = answer === 'missing' ? lookup.failedTarget(found) : undefined;
    if (failed && this.scope !== 'snapshot') {
      problems.push(invalidParent(failed, path));
      return;
    }
    const { rule, severity, summary, hint } = failed
      ? failedOffline(lookup.reference)
      : this.faultFor(lookup, found, answer);
    const names = [...lookup.reference.shape.properties.keys()];
    const value = describeKey(
      names,
      names.map((name) => found[name] ?? null),
    );
    // Unchecked references share one message, so that they are counted and not listed.
    const reason = answer instanceof Error ? ` (${answer.message})` : '';
    const message = rule === 'reference-unchecked' ? `${summary}${reason}` : `${summary}: ${value}`;
    const subject = rule === 'missing-reference' && referredSubject(lookup.reference, found);
    problems.push({
      rule,
      severity,
      summary,
      message,
      path,
      value,
      hint,
      subjects: subject ? [subject] : undefined,
    });
  }

  private faultFor(lookup: ReferenceLookup, found: JsonObject, answer: Answer): Fault {
    const { noun } = lookup.reference;
    const unchecked = (why: Message, hint: Message) =>
      fault('reference-unchecked', 'warning', say`Could not check the ${safe(noun)}: ${why}`, hint);
    if (answer === 'not-asked') {
      return unchecked(
        say`left unchecked after max_successes hits`,
        say`Remove validate.references.max_successes to check them all.`,
      );
    }
    if (answer !== 'missing') {
      return unchecked(
        say`the API did not tell`,
        say`It may be there or not. Ask for read access, or validate again when the API is back.`,
      );
    }
    if (lookup.reference.lacksTarget) {
      return unchecked(
        say`its natural key is unsure`,
        say`State that key in the natural_keys setting.`,
      );
    }
    if (lookup.reference.targets.length === 0) {
      return unchecked(
        say`the API's documents have no endpoint for it`,
        say`Leave it out of the check with validate.references.selector.`,
      );
    }
    if (lookup.matchesIgnoringCase(found)) {
      const hint = say`Match its letter case. An API on PostgreSQL refuses this, and one on SQL Server does not.`;
      return fault(
        'reference-case',
        'warning',
        say`The ${safe(noun)} exists only in another letter case`,
        hint,
      );
    }
    if (this.scope === 'snapshot') {
      return unchecked(
        say`it is not in the data files, so it stays unchecked offline`,
        say`Validate against the API, or add its file.`,
      );
    }
    const places = this.scope === 'api' ? 'the data files or the API' : 'the data files';
    return fault(
      'missing-reference',
      'error',
      say`No such ${safe(noun)} exists in ${safe(places)}`,
      safe(this.hintFor(lookup)),
    );
  }

  private hintFor({ reference: { targets, noun }, keylessTarget }: ReferenceLookup): string {
    if (keylessTarget)
      return `Mend ${describeLocation(keylessTarget)} first. Its key cannot be read, so it may be this ${noun}.`;
    const resource = targets[0]?.resource;
    const file = targets.length === 1 ? ` to ${resource?.name}.jsonl` : '';
    const advice = `Correct the reference, or add the ${noun}${file}.`;
    if (this.scope === 'files') return `${advice} The API was not asked (remote: false).`;
    if (!resource?.isPerson) return advice;
    return `${advice} They may also exist but be invisible to these credentials, until associated with one of its organizations.`;
  }
}

function failedOffline({ noun }: Reference): Fault {
  return fault(
    'reference-unchecked',
    'warning',
    say`Could not check the ${safe(noun)}: its record in the data files fails, and the API may lack it`,
    say`Fix that record, or validate against the API.`,
  );
}
