import type { Pager } from '../../api/pager.js';
import { problemsOf, type Refusal } from '../../api/refusal.js';
import { RemoteKeys } from '../../api/remote-keys.js';
import type { Problem, Subject } from '../../findings/finding.js';
import { isObject, type JsonObject } from '../../json/value.js';
import { descriptorValue, type Key, referredKey } from '../../model/key.js';
import type { Reference, Resource } from '../../model/types.js';
import { referredSubject } from '../../validate/subjects.js';
import { type FailedParent, type FailedParents, failedParentProblem } from './failed-parents.js';
import { withRefusedValue } from './refused-values.js';

/** One reference of one record. */
interface Use {
  reference: Reference;
  value: JsonObject;
  at: string;
  subject: Subject;
}

/** Why a record was not delivered: what to report, and the failed parents that it would also be lost to. */
export interface Explanation {
  problems: Problem[];
  otherParents: FailedParent[];
}

/** Works out which of a record's parents the API lacks, since its refusals seldom say. */
export class MissingParents {
  private readonly remotes = new Map<Resource, RemoteKeys>();
  private readonly knownMissing = new Set<string>();

  constructor(
    private readonly pager: Pager,
    private readonly failed: FailedParents,
  ) {}

  /** Explains a record that it is futile to send, because parents were held back that the API lacks too. */
  async blocking(resource: Resource, record: JsonObject): Promise<Explanation | undefined> {
    const absent: FailedParent[] = [];
    for (const parent of this.failed.of(resource, record)) {
      if (parent.failure.why !== 'held-back') continue;
      parent.failure.isAbsent ??= this.isAbsent(parent.resource, parent.key);
      if (await parent.failure.isAbsent) absent.push(parent);
    }
    const [first, ...otherParents] = absent;
    return first && { problems: [failedParentProblem(first)], otherParents };
  }

  async explain(resource: Resource, record: JsonObject, refusal: Refusal): Promise<Explanation> {
    const own = problemsOf(refusal).map((problem) => withRefusedValue(problem, resource, record));
    const parents = this.failed
      .of(resource, record)
      .filter((each) => explains(each.resource, refusal));
    const uses = usesIn(resource, record);
    const isUnexplained =
      refusal.rule === 'api-unresolved-reference' && !own.some(({ subjects }) => subjects);
    const blamed = isUnexplained ? await this.unresolved(uses, parents, refusal) : [];
    for (const { subject } of blamed) this.knownMissing.add(subject.kind + subject.id);
    const missing = uses
      .map(({ subject }) => subject)
      .filter(({ kind, id }) => this.knownMissing.has(kind + id));

    const { status, correlationId } = refusal;
    const named = own.flatMap(({ subjects }) => subjects ?? []);
    const causes = named.map((subject) => parents.find((each) => isDescriptor(each, subject)));
    const isInherited = blamed.length === 0 && causes.every(Boolean);
    const parent = isInherited ? (causes[0] ?? parents[0]) : undefined;
    const problems = parent ? [{ ...failedParentProblem(parent, status), correlationId }] : own;
    const hasOwnCause = !parent && !isUnexplained;
    return {
      problems:
        missing.length === 0 || hasOwnCause
          ? problems
          : problems.map((each) => ({ ...each, subjects: missing })),
      otherParents: parents.filter((each) => each !== parent),
    };
  }

  /** The references that a refusal is about, other than those to failed parents. */
  private async unresolved(uses: Use[], failed: FailedParent[], refusal: Refusal): Promise<Use[]> {
    const named = uses.filter((use) => isNamed(use, refusal));
    const suspects = named.length > 0 ? named : uses;
    if (suspects.some(({ at }) => failed.some((parent) => parent.at === at))) return [];
    if (new Set(suspects.map(({ subject }) => subject.kind + subject.id)).size === 1)
      return suspects;
    const absent: Use[] = [];
    // A person whom the API does not show may only be hidden from these credentials.
    for (const use of suspects.filter(({ subject }) => named.length > 0 || !subject.isPerson))
      if (await this.leadsNowhere(use)) absent.push(use);
    return absent;
  }

  private async leadsNowhere({ reference, value }: Use): Promise<boolean> {
    for (const target of reference.targets) {
      if (!(await this.isAbsent(target.resource, referredKey(target, value) ?? []))) return false;
    }
    return true;
  }

  private async isAbsent(resource: Resource, key: Key): Promise<boolean> {
    const remote = this.remotes.get(resource) ?? new RemoteKeys(this.pager, resource);
    this.remotes.set(resource, remote);
    await remote.learn([key]);
    return remote.presence(key) === 'absent' && !remote.hasIgnoringCase(key);
  }
}

function usesIn({ references }: Resource, record: JsonObject): Use[] {
  const uses: Use[] = [];
  for (const reference of references) {
    reference.path.visit(record, (value, at) => {
      const subject = isObject(value) && referredSubject(reference, value);
      if (subject) uses.push({ reference, value, at, subject });
    });
  }
  return uses;
}

/** Servers give the reference's path, or the name of what it refers to. */
function isNamed({ reference, at }: Use, { messages }: Refusal): boolean {
  return messages.some(({ message, path }) =>
    path?.includes('Reference')
      ? path.startsWith(at)
      : message.toLowerCase().split(/\W+/).includes(reference.noun.toLowerCase()),
  );
}

function isDescriptor({ resource, key }: FailedParent, { kind, id }: Subject): boolean {
  return kind === resource.id && id === descriptorValue(key).toLowerCase();
}

/** Whether the lack of a parent of this resource accounts for the refusal. */
function explains(parent: Resource, { rule, messages }: Refusal): boolean {
  if (rule === 'api-unresolved-reference') return true;
  if (rule === 'api-forbidden') return parent.isPerson;
  return (
    rule === 'api-invalid' &&
    parent.isDescriptor &&
    messages.every(({ message }) => /descriptor/i.test(message))
  );
}
