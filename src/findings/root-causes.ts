import { formatCount } from '../text/words.js';
import { CauseAccount } from './cause-account.js';
import type { Blame, Blamed, Finding, Problem, Subject } from './finding.js';
import type { RootCause } from './result.js';
import { describeAccount } from './root-cause-words.js';
import type { Rule } from './rules.js';

/** Up to this many missing records or unknown values of one kind are each a cause of their own. */
const MOST_APART = 3;
/** Past these, subjects are only counted, and then not even that. They bound memory. */
const MOST_ACCOUNTED = 1000;
const MOST_COUNTED = 100_000;
/** A subject with this share of the cost gets an account however late it comes. */
const FREQUENT_SHARE = 0.01;
/** A shorter value, such as `0` or `""`, is too common to be one mistake wherever it stands. */
const SHORTEST_TELLING_VALUE = 5;

/** These have one remedy, whichever endpoint meets them. */
const ACROSS_ENDPOINTS: Rule[] = ['not-sent', 'api-unavailable', 'api-forbidden'];

/** The errors of one kind, such as all references to missing schools. */
interface Kind {
  all: CauseAccount;
  bySubject: Map<string, CauseAccount>;
  /** How often each subject has been named. */
  subjectIds: Map<string, number>;
}

/** Traces failed records to the few things that must be fixed. Several tallies may share one. */
export class RootCauses {
  private readonly kinds = new Map<string, Kind>();
  private readonly kindsByValue = new Map<string, Kind>();
  /** The findings of one record are reported together, so only the latest record need be known. */
  private record: object | undefined;
  private blame: Blamed[] = [];
  /** Those of `blame` for which the API would take the record all the same. */
  private tolerated: Blamed[] = [];
  private lastBlame: Blame = [];

  constructor(private readonly isRedacted: boolean) {}

  /** Takes an error of `record`, and returns what it is put down to. */
  add(record: object, finding: Finding, problem: Problem): Blame {
    const { subjects = [], parent } = problem;
    const inherited = parent?.blame ?? [];
    const own =
      subjects.length + inherited.length === 0
        ? [this.kindOf(finding, problem).all]
        : subjects.flatMap((subject) => this.accountsOf(subject, finding));
    for (const account of own) {
      if (this.isNewFor(record, account)) account.addRecord(finding.endpoint);
      if (inherited.length === 0) account.addFinding(finding);
      if (problem.isTolerated) this.tolerated.push(account);
    }
    if (parent) this.inherit(record, finding.endpoint, parent);
    return inherited.length === 0 ? own : [...new Set([...own, ...inherited])];
  }

  /** Counts a record as lost to whatever its parent failed for. */
  inherit(record: object, endpoint: string, { blame, name }: NonNullable<Problem['parent']>): void {
    for (const account of blame)
      if (this.isNewFor(record, account)) account.addDependent(endpoint, name);
  }

  /** All that the latest record failed for, to hand on to those that depend on it. */
  blameOf(record: object, withTolerated = true): Blame {
    if (record !== this.record) return [];
    const { tolerated, lastBlame } = this;
    const blame = this.blame.filter((each) => withTolerated || !tolerated.includes(each));
    // Callers keep these, and records in a row mostly fail alike.
    if (blame.length !== lastBlame.length || blame.some((each, at) => each !== lastBlame[at]))
      this.lastBlame = blame;
    return this.lastBlame;
  }

  /** The costliest first. */
  result(): RootCause[] {
    return [...this.kinds.values()]
      .flatMap(({ all, bySubject, subjectIds }) => {
        const parts = [...bySubject.values()].sort((a, b) => b.cost - a.cost);
        const mostApart = all.subject?.isPerson ? 1 : MOST_APART;
        return parts.length > 0 && parts.length <= mostApart
          ? parts.map((part) => describeAccount(part, [part], '1', this.isRedacted))
          : describeAccount(all, parts, countOf(subjectIds), this.isRedacted);
      })
      .sort(byCost);
  }

  private isNewFor(record: object, account: Blamed): boolean {
    if (record !== this.record) [this.record, this.blame, this.tolerated] = [record, [], []];
    return !this.blame.includes(account) && this.blame.push(account) > 0;
  }

  private accountsOf(subject: Subject, finding: Finding): CauseAccount[] {
    const { all, bySubject, subjectIds } = this.kindNamed(subject.kind, finding);
    const count = (subjectIds.get(subject.id) ?? 0) + 1;
    if (count > 1 || subjectIds.size < MOST_COUNTED) subjectIds.set(subject.id, count);
    const isFrequent = count > 1 && count > all.cost * FREQUENT_SHARE;
    if (!bySubject.has(subject.id) && (bySubject.size < MOST_ACCOUNTED || isFrequent))
      bySubject.set(subject.id, new CauseAccount(finding));
    const own = bySubject.get(subject.id);
    const accounts = own ? [all, own] : [all];
    for (const account of accounts) account.noteSubject(subject);
    return accounts;
  }

  /** Errors are alike by their wording and place, but one wrong value is one cause wherever it stands. */
  private kindOf(finding: Finding, { value, path, isTolerated }: Problem): Kind {
    const { rule, status, endpoint, summary } = finding;
    const isTelling =
      path !== undefined && !isTolerated && (value?.length ?? 0) >= SHORTEST_TELLING_VALUE;
    const byValue = isTelling ? `${rule} ${value}` : '';
    const known = this.kindsByValue.get(byValue);
    if (known && known.all.valueCount <= MOST_APART) return known;

    const scope = ACROSS_ENDPOINTS.includes(rule) ? '' : endpoint;
    const property = finding.path?.slice(finding.path.lastIndexOf('.')).replace(/\[\d+\]/g, '');
    const kind = this.kindNamed(`${rule} ${status} ${scope} ${property} ${summary}`, finding);
    if (byValue && !known && ++kind.all.valueCount <= MOST_APART)
      this.kindsByValue.set(byValue, kind);
    return kind;
  }

  private kindNamed(name: string, first: Finding): Kind {
    let kind = this.kinds.get(name);
    if (!kind) {
      kind = { all: new CauseAccount(first), bySubject: new Map(), subjectIds: new Map() };
      this.kinds.set(name, kind);
    }
    return kind;
  }
}

const countOf = ({ size }: Map<string, number>) =>
  `${size < MOST_COUNTED ? '' : 'At least '}${formatCount(size)}`;

export function byCost(a: RootCause, b: RootCause): number {
  return b.records + b.dependents - (a.records + a.dependents);
}
