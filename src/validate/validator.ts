import { ApiError, reasonOf } from '../errors.js';
import type { Problem } from '../findings/finding.js';
import { ProblemReporter } from '../findings/problem-reporter.js';
import type { EndpointResult } from '../findings/result.js';
import type { Tally } from '../findings/tally.js';
import { RecordFlags } from '../keys/record-flags.js';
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

/** Look-ups wait for this much text to be read, so that they can be planned and made together. */
const WINDOW_LENGTH = 8 * 1024 * 1024;

export interface ValidatorOptions {
  strict?: boolean | undefined;
  rejects?: Rejects | undefined;
}

export interface Verdicts {
  /** False if `max_failures` cut the run short. */
  isComplete: boolean;
}

interface Pass {
  checks: Checks;
  counts: EndpointResult;
  invalid: RecordFlags;
  /**
   * The records that wait for a lookup, and later ones with findings, so that findings stay in file
   * order.
   */
  waiting: DataRecord[];
}

/** Streams each endpoint's records through its checks and into the tally. */
export class Validator {
  /** 1 for each record that has failed so far. */
  readonly invalid = new Map<Resource, RecordFlags>();
  private readonly reporter: ProblemReporter;
  private failuresLeft: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly tally: Tally,
    private readonly options: ValidatorOptions,
  ) {
    const { rules, references } = workspace.config.validate;
    this.reporter = new ProblemReporter(tally, rules, options.strict);
    this.failuresLeft = references.max_failures ?? Number.POSITIVE_INFINITY;
  }

  async run(
    folder: DataFolder,
    endpoints: EndpointData[],
    unread: UnreadFile[],
  ): Promise<Verdicts> {
    const { config, monitor, pager } = this.workspace;
    const builder = new CheckBuilder(
      this.workspace,
      folder,
      endpoints.map(({ resource }) => resource),
    );
    if (config.validate.methods.includes('descriptors')) await pager?.client.signIn();

    reportUnread(this.reporter, unread);
    monitor.begin('Validating');
    for (const data of endpoints) {
      if (this.failuresLeft <= 0) break;
      await this.validate(data, await builder.checksFor(data.resource));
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

  private async validate(data: EndpointData, checks: Checks): Promise<void> {
    const { name } = data.resource;
    const pass: Pass = {
      checks,
      counts: this.tally.of(name),
      invalid: new RecordFlags(),
      waiting: [],
    };
    this.invalid.set(data.resource, pass.invalid);
    const unsure = unsureKey(data.resource);
    if (unsure) this.reporter.reportWhole(name, data.files[0], unsure);
    let window = 0;
    try {
      for await (const records of readData(this.workspace, data)) {
        this.examine(pass, records);
        this.workspace.monitor.advance(name, records.length);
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
      pass.counts.unfinished += pass.waiting.length;
    }
  }

  private examine(pass: Pass, records: DataRecord[]): void {
    for (const record of records) {
      const problems = this.failuresLeft > 0 ? checkRecord(pass.checks, record) : undefined;
      if (problems?.length === 0) pass.counts.succeeded++;
      else if (!problems || pass.waiting.length > 0) pass.waiting.push(record);
      else this.conclude(pass, record, problems);
    }
  }

  private async settle(pass: Pass): Promise<void> {
    const { descriptors, references } = pass.checks;
    while (pass.waiting.length > 0 && this.failuresLeft > 0) {
      await descriptors?.settle();
      await references?.settle(this.failuresLeft, this.workspace.config.connection.pool_size);
      this.examine(pass, pass.waiting.splice(0));
    }
  }

  private conclude(
    { checks, counts, invalid }: Pass,
    record: DataRecord,
    problems: Problem[],
  ): void {
    let hasError = false;
    let isUnchecked = false;
    for (const problem of problems) {
      // A line that cannot be read cannot be sent, whatever the settings say.
      const level = record.problem ? 'error' : undefined;
      isUnchecked ||= problem.rule.endsWith('-unchecked');
      if (this.reporter.report(counts.endpoint, record, problem, level)) hasError = true;
    }
    if (!hasError) {
      counts[isUnchecked ? 'unchecked' : 'succeeded']++;
      return;
    }
    counts.failed++;
    this.failuresLeft--;
    invalid.set(record.ordinal, 1);
    this.options.rejects?.add(checks.resource, record.text);
  }
}
