import type { Location, Problem } from './finding.js';
import type { Rule, Severity } from './rules.js';
import type { Tally } from './tally.js';

type Level = Severity | 'off';

/** Reports problems at the level that `validate.rules` and `--strict` give them. */
export class ProblemReporter {
  constructor(
    private readonly tally: Tally,
    private readonly levels: Partial<Record<Rule, Level>>,
    private readonly isStrict = false,
  ) {}

  /** Returns whether the problem was reported as an error. */
  report(
    endpoint: string,
    location: Partial<Location>,
    problem: Problem,
    level: Level = this.levels[problem.rule] ?? problem.severity,
  ): boolean {
    if (level === 'off') return false;
    const severity = this.isStrict ? 'error' : level;
    const adjusted =
      severity === problem.severity ? problem : { ...problem, severity, isTolerated: true };
    this.tally.report(endpoint, location, adjusted);
    return severity === 'error';
  }

  /** For a problem with a whole file or endpoint. As an error, it counts as one failure. */
  reportWhole(endpoint: string, file: string | undefined, problem: Problem): boolean {
    const isError = this.report(endpoint, { file }, problem);
    if (isError) this.tally.of(endpoint).failed++;
    return isError;
  }
}
