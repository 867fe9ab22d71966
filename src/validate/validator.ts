import { ApiError, reasonOf } from '../errors.js';
import type { Problem } from '../findings/finding.js';
import { ProblemReporter } from '../findings/problem-reporter.js';
import type { EndpointResult } from '../findings/result.js';
import type { Tally } from '../findings/tally.js';
import { readKey } from '../model/key.js';
import { dependenciesOf, parentsOf } from '../model/order.js';
import type { Resource } from '../model/types.js';
import type { DataRecord } from '../records/record.js';
import { safe, say } from '../text/message.js';
import { plural } from '../text/words.js';
import type { Workspace } from '../workspace/connect.js';
import { type DataFolder, type EndpointData, readData } from '../workspace/data-folder.js';
import type { Rejects } from '../workspace/rejects.js';
import { reportUnread, type UnreadFile } from '../workspace/unread-files.js';
import { CheckBuilder } from './check-builder.js';
import { type Checks, checkRecord } from './record-check.js';
import { unsureKey } from './unsure-key.js';
import { type EndpointVerdicts, Verdict, Verdicts } from './verdicts.js';

/** Look-ups wait for this much text to be read, so that they can be planned and made together. */
const WINDOW_LENGTH = 8 * 1024 * 1024;

export interface ValidatorOptions {
  strict?: boolean | undefined;
  rejects?: Rejects | undefined;
  /** The load that follows leaves out every record that fails, also one that the API would take. */
  holdsBackFailed?: boolean | undefined;
}

export interface Coverage {
  /** False if `max_failures` cut the run short. */
  isComplete: boolean;
}

interface Pass {
  checks: Checks;
  counts: EndpointResult;
  verdicts: EndpointVerdicts;
  /** Whether other records may depend on these. */
  isReferred: boolean;
  /** The records have been checked before, and only parents that have failed since are looked for. */
  isRepeat: boolean;
  /**
   * The records that wait for a lookup, and later ones with findings, so that findings stay in file
   * order.
   */
  waiting: DataRecord[];
}

/** Streams each endpoint's records through its checks and into the tally. */
export class Validator {
  readonly verdicts: Verdicts;
  /** For each endpoint, how many records of the endpoints that it refers to were lost when it was last read. */
  private readonly lostParents = new Map<Resource, number>();
  private referred = new Set<Resource>();
  private readonly reporter: ProblemReporter;
  private failuresLeft: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly tally: Tally,
    private readonly options: ValidatorOptions,
  ) {
    const { rules, references } = workspace.config.validate;
    this.verdicts = new Verdicts(!!options.holdsBackFailed);
    this.reporter = new ProblemReporter(tally, rules, options.strict);
    this.failuresLeft = references.max_failures ?? Number.POSITIVE_INFINITY;
  }

  async run(
    folder: DataFolder,
    endpoints: EndpointData[],
    unread: UnreadFile[],
  ): Promise<Coverage> {
    const { config, monitor, pager } = this.workspace;
    const resources = endpoints.map(({ resource }) => resource);
    const builder = new CheckBuilder(this.workspace, folder, resources, this.verdicts);
    this.referred = dependenciesOf(resources);
    if (config.validate.methods.includes('descriptors')) await pager?.client.signIn();

    reportUnread(this.reporter, unread);
    monitor.begin('Validating');
    // A parent may come after its child, in one file or in a cycle of endpoints, and fail only then.
    const isStale = ({ resource }: EndpointData) =>
      this.failuresLeft > 0 && this.lostParents.get(resource) !== this.lostParentsOf(resource);
    while (endpoints.some(isStale)) {
      for (const data of endpoints)
        if (isStale(data)) await this.validate(data, await builder.checksFor(data.resource));
    }

    // An outage leaves records unchecked. That is reported in full, and must not pass for success.
    for (const failure of builder.lookupFailures()) {
      if (failure instanceof ApiError) throw failure;
      if (!failure.outcome.gaveUp) continue;
      throw new ApiError(
        say`Some records could not be checked: the API was unavailable. ${reasonOf(failure)}`,
        {
          hint: say`Validate again when it is back.`,
        },
      );
    }
    const isComplete = this.failuresLeft > 0;
    if (!isComplete) {
      const failures = plural(config.validate.references.max_failures ?? 0, 'failed record');
      monitor.warn(
        say`Stopped after ${safe(failures)} (validate.references.max_failures). The rest was not checked.`,
      );
    }
    return { isComplete };
  }

  private lostParentsOf(resource: Resource): number {
    if (!this.workspace.config.validate.methods.includes('references')) return 0;
    return parentsOf(resource, 'all').reduce(
      (sum, parent) => sum + this.verdicts.of(parent).lostCount,
      0,
    );
  }

  private async validate(data: EndpointData, checks: Checks): Promise<void> {
    const { resource } = data;
    const { name } = resource;
    const pass: Pass = {
      checks,
      counts: this.tally.of(name),
      verdicts: this.verdicts.of(resource),
      isReferred: this.referred.has(resource),
      isRepeat: this.lostParents.has(resource),
      waiting: [],
    };
    this.lostParents.set(resource, this.lostParentsOf(resource));
    const unsure = !pass.isRepeat && unsureKey(resource);
    if (unsure) this.reporter.reportWhole(name, data.files[0], unsure);
    let window = 0;
    try {
      for await (const records of readData(this.workspace, data, { isFleeting: true })) {
        this.examine(pass, records);
        if (!pass.isRepeat) this.workspace.monitor.advance(name, records.length);
        if (pass.waiting.length > 0)
          window += records.reduce((sum, { text }) => sum + text.length, 0);
        if (window > WINDOW_LENGTH) {
          await this.settle(pass);
          window = 0;
        }
        if (this.failuresLeft <= 0) break;
      }
      await this.settle(pass);
    } finally {
      if (!pass.isRepeat) pass.counts.unfinished += pass.waiting.length;
    }
  }

  private examine(pass: Pass, records: DataRecord[]): void {
    for (const record of records) {
      if (pass.isRepeat && pass.verdicts.isInvalid(record.ordinal)) continue;
      const problems = this.failuresLeft > 0 ? checkRecord(pass.checks, record) : undefined;
      if (problems?.length === 0) pass.counts.succeeded += Number(!pass.isRepeat);
      else if (!problems || pass.waiting.length > 0) pass.waiting.push(record);
      else this.conclude(pass, record, problems);
    }
  }

  private async settle(pass: Pass): Promise<void> {
    const { descriptors, references } = pass.checks;
    while (pass.waiting.length > 0 && this.failuresLeft > 0) {
      await descriptors?.settle();
      await references?.settle(this.failuresLeft, this.workspace.pager?.concurrency ?? 1);
      this.examine(pass, pass.waiting.splice(0));
    }
  }

  private conclude(pass: Pass, record: DataRecord, problems: Problem[]): void {
    const { checks, counts, verdicts, isReferred, isRepeat } = pass;
    const verdict = this.report(
      counts.endpoint,
      record,
      isRepeat ? problems.filter(({ parent }) => parent) : problems,
    );
    if (verdict === Verdict.valid) {
      counts.succeeded += Number(!isRepeat);
      return;
    }
    if (isRepeat) counts[verdicts.isUnchecked(record.ordinal) ? 'unchecked' : 'succeeded']--;
    verdicts.set(
      record.ordinal,
      verdict,
      isReferred
        ? this.tally.rootCauses.blameOf(record, !!this.options.holdsBackFailed)
        : undefined,
    );
    if (verdict === Verdict.unchecked) {
      counts.unchecked++;
      return;
    }
    if (isReferred && !(record.value && readKey(checks.resource, record.value)))
      verdicts.firstKeyless ??= { file: record.file, line: record.line };
    counts.failed++;
    this.failuresLeft--;
    this.options.rejects?.add(checks.resource, record.text);
  }

  private report(endpoint: string, record: DataRecord, problems: Problem[]): Verdict {
    const verdicts = problems.map((problem) =>
      problem.parent ? Verdict.valid : this.judge(endpoint, record, problem),
    );
    let worst = verdicts.sort().at(-1) ?? Verdict.valid;
    for (const problem of problems) {
      if (!problem.parent) continue;
      // One finding is enough for a record that is lost anyway, but each cause still costs it.
      if (worst === Verdict.refused)
        this.tally.rootCauses.inherit(record, endpoint, problem.parent);
      else if (this.reporter.report(endpoint, record, problem)) worst = Verdict.refused;
    }
    return worst;
  }

  private judge(endpoint: string, record: DataRecord, problem: Problem): Verdict {
    // A line that cannot be read cannot be sent, whatever the settings say.
    const isError = this.reporter.report(endpoint, record, problem, record.problem && 'error');
    if (!isError) return problem.rule.endsWith('-unchecked') ? Verdict.unchecked : Verdict.valid;
    return problem.severity === 'error' && !problem.isTolerated ? Verdict.refused : Verdict.failed;
  }
}
