import { type Blamed, type Finding, generalPath, type Subject } from './finding.js';
import type { CauseReach, Occurrences } from './result.js';

const MOST_EXAMPLES = 100;
const LINES_PER_EXAMPLE = 4;

/** What one root cause has cost so far. Its size does not grow with the number of records. */
export class CauseAccount implements Blamed {
  readonly token = Symbol();
  readonly reach = new Map<string, CauseReach>();
  readonly examples = new Map<string, Occurrences>();
  cost = 0;
  /** Counts different wrong values, and may count one again once there are many. */
  valueCount = 0;
  /** The missing record or unknown value, or one of several. */
  subject: Subject | undefined;
  /** The subjects are of several kinds, such as schools and districts. */
  isMixed = false;
  /** The first failed record that another was found to depend on. */
  firstParent: string | undefined;

  constructor(readonly first: Finding) {}

  addRecord(endpoint: string): void {
    this.reachOf(endpoint).records++;
    this.cost++;
  }

  addDependent(endpoint: string, parent: string): void {
    this.reachOf(endpoint).dependents++;
    this.cost++;
    this.firstParent ??= parent;
  }

  addFinding(finding: Finding): void {
    const { paths } = this.reachOf(finding.endpoint);
    const path = generalPath(finding.path);
    if (path && !paths.includes(path) && paths.length < MOST_EXAMPLES) paths.push(path);
    this.addExample(finding);
  }

  /** A reference to a school says more than one to any organization. */
  noteSubject(subject: Subject): void {
    if (!this.subject || (this.subject.isAbstract && !subject.isAbstract)) this.subject = subject;
    else if (!subject.isAbstract && subject.noun !== this.subject.noun) this.isMixed = true;
  }

  private addExample(finding: Finding): void {
    const { file, line, message, source } = finding;
    // A subject's findings all say the same, and only that of each single subject is shown.
    const key = this.subject ? `${file}` : `${file} ${message}`;
    let example = this.examples.get(key);
    if (!example) {
      if (this.examples.size >= MOST_EXAMPLES) return;
      example = { first: finding, count: 0, lines: [], ...(source && { sources: [] }) };
      this.examples.set(key, example);
    }
    example.count++;
    const { lines, sources } = example;
    if (line === undefined || line === lines.at(-1) || lines.length >= LINES_PER_EXAMPLE) return;
    // Answers to a send arrive in any order.
    const at = lines.findLastIndex((each) => each < line) + 1;
    lines.splice(at, 0, line);
    sources?.splice(at, 0, source);
  }

  private reachOf(endpoint: string): CauseReach {
    let reach = this.reach.get(endpoint);
    if (!reach) {
      reach = { endpoint, paths: [], records: 0, dependents: 0 };
      this.reach.set(endpoint, reach);
    }
    return reach;
  }
}
