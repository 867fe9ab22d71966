import type { Pager } from '../../api/pager.js';
import { RemoteKeys } from '../../api/remote-keys.js';
import { describeLocation, type Location, type Problem } from '../../findings/finding.js';
import type { JsonObject } from '../../json/value.js';
import { fromHex, keyHex } from '../../keys/digest.js';
import { describeKey, keyNames, type Parent, parentsIn, readKey } from '../../model/key.js';
import { parentsOf } from '../../model/order.js';
import type { Resource } from '../../model/types.js';
import type { ReadableRecord } from '../../records/record.js';
import { safe, say } from '../../text/message.js';
import type { RecordTable } from '../record-table.js';

type Why = 'held-back' | 'refused' | 'deferred';

interface Failure extends Location {
  why: Why;
  isAbsent?: Promise<boolean>;
}

export interface FailedParent extends Parent {
  failure: Failure;
}

/** The records that did not reach the API in this run, and that others may refer to. */
export class FailedParents {
  private readonly failures = new Map<Resource, Map<string, Failure>>();
  private readonly remotes = new Map<Resource, RemoteKeys>();
  private readonly referred: Set<Resource>;

  constructor(
    private readonly pager: Pager,
    resources: Resource[],
  ) {
    this.referred = new Set(
      resources.flatMap((resource) => [
        ...parentsOf(resource, 'all'),
        ...resource.descriptors.map((use) => use.resource),
      ]),
    );
  }

  get isEmpty(): boolean {
    return this.failures.size === 0;
  }

  add(resource: Resource, { value, file, line }: ReadableRecord, why: Why): void {
    const key = this.referred.has(resource) ? readKey(resource, value) : undefined;
    if (!key) return;
    const known = this.failures.get(resource) ?? new Map<string, Failure>();
    this.failures.set(resource, known.set(keyHex(resource, key), { file, line, why }));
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

  /** A parent that was held back and that the API lacks too, so that sending the child is futile. */
  async blocking(resource: Resource, record: JsonObject): Promise<FailedParent | undefined> {
    for (const parent of this.of(resource, record)) {
      if (parent.failure.why !== 'held-back') continue;
      parent.failure.isAbsent ??= this.isAbsent(parent);
      if (await parent.failure.isAbsent) return parent;
    }
    return undefined;
  }

  private async isAbsent({ resource, key }: Parent): Promise<boolean> {
    const remote = this.remotes.get(resource) ?? new RemoteKeys(this.pager, resource);
    this.remotes.set(resource, remote);
    await remote.learn([key]);
    return remote.presence(key) === 'absent' && !remote.hasIgnoringCase(key);
  }
}

/** `status` is the API's answer to the child, if it was sent. */
export function parentProblem(
  { resource, key, at, failure }: FailedParent,
  status?: number,
): Problem {
  const decision = status === undefined ? 'Held back' : 'Refused';
  const cause = failure.why === 'held-back' ? 'was held back' : 'was refused';
  const value = describeKey(keyNames(resource), key);
  return {
    rule: 'parent-failed',
    severity: 'error',
    summary: say`${safe(decision)} because its parent in ${safe(resource.name)} ${safe(cause)}`,
    message: `${decision} because its parent ${describeLocation(failure)} (${value}) ${cause}`,
    path: at,
    value,
    hint: say`Fix the parent, and the next run sends both.`,
    status,
  };
}
