import type { Location, Problem } from '../../findings/finding.js';
import type { ProblemReporter } from '../../findings/problem-reporter.js';
import type { Severity, ValidationRule } from '../../findings/rules.js';
import type { Tally } from '../../findings/tally.js';
import { safe, say, type Wording } from '../../text/message.js';
import type { Options } from '../project/options.js';

/** Something that a step of a project noticed. It is a warning unless the settings say otherwise. */
export interface StepProblem {
  rule: ValidationRule;
  /** The kind of fault, with no data in it. Findings are grouped by it. */
  summary: Wording;
  /** The data of this occurrence, such as `grade '7'`. It follows the summary after a colon. */
  detail?: Wording | undefined;
  hint?: Wording | undefined;
  /** The level that the step itself sets, which wins over the settings. */
  level?: Severity | undefined;
}

/** Reports what the steps of a transform notice. A finding's endpoint is the id of the step's node. */
export class StepFindings {
  private readonly reported = new Set<string>();

  constructor(
    readonly tally: Tally,
    private readonly reporter: ProblemReporter,
  ) {}

  /**
   * Reports a problem with one row, which came from `origin`. Returns true if it is an error: the
   * row is then counted as failed, and the step must leave it out.
   */
  ofRow(step: Options, origin: string, problem: StepProblem): boolean {
    const inProject = { ...problem, summary: say`${problem.summary} (${safe(step.entry.origin)})` };
    return this.report(step, locationOf(origin), inProject);
  }

  /**
   * Reports a problem with a whole step or file, once however often it is noticed. `place` is such
   * as `roster.csv:1`, and by default the step's line in the project. An error counts as one failure.
   */
  ofStep(step: Options, problem: StepProblem, place = step.entry.origin): void {
    const key = `${step.nodeId} ${place} ${problem.summary} ${problem.detail}`;
    if (this.reported.has(key)) return;
    this.reported.add(key);
    const { file = place, line } = locationOf(place);
    this.report(step, { file, line }, problem);
  }

  private report(step: Options, location: Partial<Location>, given: StepProblem): boolean {
    const { rule, summary, detail, hint, level } = given;
    const message = detail ? `${summary}: ${detail}` : summary;
    const problem: Problem = {
      rule,
      severity: 'warning',
      summary,
      message,
      hint,
      value: detail?.toString(),
    };
    const isError = this.reporter.report(step.nodeId, location, problem, level);
    if (isError) this.tally.of(step.nodeId).failed++;
    return isError;
  }
}

/** The first source row of an origin such as `a.csv:3, a.csv:9`, with the whole origin as `source`. */
export function locationOf(origin: string): Partial<Location> & { source: string } {
  const [, file, line] = /^(.*?):(\d+)(?:, |$)/s.exec(origin) ?? [];
  return file === undefined ? { source: origin } : { file, line: Number(line), source: origin };
}
