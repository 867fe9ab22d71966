import type { Blame, Location, Problem } from '../../findings/finding.js';
import type { JsonObject } from '../../json/value.js';
import { fromHex, keyHex } from '../../keys/digest.js';
import { type Parent, parentsIn, readKey } from '../../model/key.js';
import { dependenciesOf } from '../../model/order.js';
import type { Resource } from '../../model/types.js';
import type { ReadableRecord } from '../../records/record.js';
import { say } from '../../text/message.js';
import { parentProblem } from '../../validate/subjects.js';
import type { RecordTable } from '../record-table.js';

type Why = 'held-back' | 'refused' | 'deferred';

interface Failure extends Location {
  why: Why;
  blame: Blame;
  isAbsent?: Promise<boolean>;
}

export interface FailedParent extends Parent {
  failure: Failure;
}

/** The records that did not reach the API in this run, and that others may refer to. */
export class FailedParents {
  private readonly failures = new Map<Resource, Map<string, Failure>>();
  private readonly referred: Set<Resource>;

  constructor(resources: Resource[]) {
    this.referred = dependenciesOf(resources);
  }

  get isEmpty(): boolean {
    return this.failures.size === 0;
  }

  add(
    resource: Resource,
    { value, file, line }: ReadableRecord,
    why: Why,
    blame: Blame = [],
  ): void {
    const key = this.referred.has(resource) ? readKey(resource, value) : undefined;
    if (!key) return;
    const known = this.failures.get(resource) ?? new Map<string, Failure>();
    this.failures.set(resource, known.set(keyHex(resource, key), { file, line, why, blame }));
  }

  delivered(resource: Resource, key: string): void {
    this.failures.get(resource)?.delete(key);
  }

  /**
   * Drops the failure of an invalid record if a valid one has the same key, since its children then
   * still have a parent.
   */
  forgetValid(resource: Resource, valid: RecordTable): void {
    for (const key of this.failures.get(resource)?.keys() ?? []) {
      if (valid.find(fromHex(key)) >= 0) this.delivered(resource, key);
    }
  }

  of(resource: Resource, record: JsonObject): FailedParent[] {
    return parentsIn(resource, record).flatMap((parent) => {
      const failure = this.failures.get(parent.resource)?.get(keyHex(parent.resource, parent.key));
      return failure ? { ...parent, failure } : [];
    });
  }
}

/** `status` is the API's answer to the child, if it was sent. */
export function failedParentProblem(
  { resource, key, at, failure }: FailedParent,
  status?: number,
): Problem {
  const outcome = status === undefined ? say`Held back` : say`Refused`;
  const state = failure.why === 'held-back' ? say`was held back` : say`was refused`;
  return { ...parentProblem({ ...failure, resource, key }, at, outcome, state), status };
}
