import type { ValidateFunction } from 'ajv';
import type { Problem } from '../../findings/finding.js';
import { methodOf, type Rule } from '../../findings/rules.js';
import { isAbsent, isObject, type Json, type JsonObject, show } from '../../json/value.js';
import { recase } from '../../model/meaning.js';
import type { Resource } from '../../model/types.js';
import { joined, type Message, safe, say } from '../../text/message.js';
import { shorten } from '../../text/words.js';
import type { Workspace } from '../../workspace/connect.js';
import { isWithin } from '../problems.js';
import { absentCondition, type Breach, breachesOf, valueAt } from './breaches.js';
import type { Requirement } from './requirements.js';
import type { RuleFile } from './rule-book.js';
import { StoredForm } from './stored-form.js';

export type HouseWorkspace = Pick<Workspace, 'config' | 'model' | 'version' | 'monitor'>;

export interface CompiledFile extends RuleFile {
  test: ValidateFunction;
  /** The requirements that an error in this part of the compiled schema may be about. */
  requirementsAt(part: unknown): Requirement[];
}

/** After one of these, nothing more can be said of what is inside the value. */
const BROKEN_WHOLE: Rule[] = ['wrong-type', 'partial-reference'];

/** Holds one endpoint's records to its house rules. */
export class HouseCheck {
  private readonly storedForm: StoredForm;

  constructor(
    private readonly workspace: HouseWorkspace,
    private readonly resource: Resource,
    private readonly files: CompiledFile[],
  ) {
    const schemas = files.map(({ schema }) => schema);
    this.storedForm = new StoredForm(resource.shape, workspace.version, schemas);
  }

  get requirements(): Requirement[] {
    return this.files.flatMap(({ requirements }) => requirements);
  }

  /** Adds to `problems`, which holds what the other checks found. */
  check(record: JsonObject, problems: Problem[]): void {
    const breaches = this.breachesIn(record);
    if (breaches.length === 0) return;
    const written = this.workspace.version.isOds ? recase(this.resource.shape, record) : record;
    const errors = problems.filter((problem) => this.isModelError(problem));
    const isReported = (steps: string[] | undefined) =>
      steps && errors.some((error) => covers(error, pathOf(written, steps)));
    const found = new Map<string, Problem>();
    for (const breach of breaches) {
      if (isReported(breach.steps) || isReported(breach.limitSteps)) continue;
      const problem = problemOf(breach, written);
      // Several keywords under one message are one rule to its author.
      const key = `${problem.rule} ${problem.severity} ${problem.path} ${problem.summary}`;
      if (!found.has(key)) found.set(key, problem);
    }
    for (const problem of found.values()) problems.push(problem);
  }

  breachesIn(record: JsonObject): Breach[] {
    const stored = this.storedForm.of(record);
    return this.files
      .flatMap(({ test, requirementsAt }) =>
        (test(stored) ? [] : (test.errors ?? [])).flatMap((error) =>
          breachesOf(error, requirementsAt(error.parentSchema), stored),
        ),
      )
      .filter(({ requirement }) => requirement.level !== 'off');
  }

  private isModelError({ rule, severity }: Problem): boolean {
    const levels: Partial<Record<Rule, string>> = this.workspace.config.validate.rules;
    const isAboutValue = methodOf(rule) === 'schema' || methodOf(rule) === 'descriptors';
    return isAboutValue && (levels[rule] ?? severity) === 'error';
  }
}

function covers(error: Problem, path: string): boolean {
  return error.path === path || (BROKEN_WHOLE.includes(error.rule) && isWithin(path, error.path));
}

function pathOf(record: JsonObject, steps: string[]): string {
  const parts = steps.map((step, at) =>
    Array.isArray(valueAt(record, steps.slice(0, at))) ? `[${step}]` : `.${shorten(step, 80)}`,
  );
  return `$${parts.join('')}`;
}

function shownValue(value: Json | undefined): string | undefined {
  return isAbsent(value) || isObject(value) || Array.isArray(value) ? undefined : show(value);
}

function hintOf(breach: Breach, record: JsonObject): Message {
  const { labels, origin } = breach.requirement;
  const absent = safe(absentCondition(breach, record));
  return joined([
    safe(labels.hint),
    say`This house rule is at ${safe(origin)}.`,
    absent && say`${absent} is absent, which meets its "if" unless that requires it.`,
  ]);
}

function problemOf(breach: Breach, record: JsonObject): Problem {
  const { requirement, steps, limitSteps } = breach;
  const { id, level, labels, words } = requirement;
  const summary = safe(labels.message ?? words);
  const value = shownValue(valueAt(record, steps));
  const limit = limitSteps && shownValue(valueAt(record, limitSteps));
  const beside = limit ? `, and ${limitSteps.join('.')} is ${limit}` : '';
  // A rule on any further property cannot know its name.
  const named = String(summary).replace(/^A property\b/, () =>
    shorten(steps.at(-1) ?? 'A property', 80),
  );
  return {
    rule: id,
    severity: level === 'warning' ? 'warning' : 'error',
    summary,
    message: value ? `${named.replace(/\.$/, '')}: ${value}${beside}` : named,
    path: pathOf(record, steps),
    value,
    hint: hintOf(breach, record),
    isTolerated: true,
  };
}
