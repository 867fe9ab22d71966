import { ApiError, InterruptedError, LightbeamError } from '../../errors.js';
import type { Location, Problem } from '../../findings/finding.js';
import { ProblemReporter } from '../../findings/problem-reporter.js';
import { guardRefusal } from '../../findings/redact.js';
import { type Operation, type RunResult, recordsIn } from '../../findings/result.js';
import { Tally } from '../../findings/tally.js';
import type { Ledger } from '../../state/ledger.js';
import { safe, say } from '../../text/message.js';
import { Validator } from '../../validate/validator.js';
import type { Connection } from '../../workspace/connect.js';
import { DataFolder, type EndpointData } from '../../workspace/data-folder.js';
import { Selection } from '../../workspace/endpoints.js';
import type { RunOptions } from '../../workspace/options.js';
import { Rejects } from '../../workspace/rejects.js';
import { reportUnread } from '../../workspace/unread-files.js';
import type { CheckOptions } from '../validate.js';
import { Dispatcher } from './dispatcher.js';
import { FailedParents } from './failed-parents.js';
import { reportOverwrites } from './overwrites.js';
import type { PlanInputs } from './plan.js';
import { type LoadListener, Planner, type PlanOptions } from './planner.js';
import { failUnsent } from './unsent.js';

export interface LoadOptions extends RunOptions, CheckOptions, PlanOptions {
  /** After validation, sends the valid records even if others failed. */
  skipInvalid?: boolean | undefined;
}

/** The step that made the data files, where that is part of the same run. */
export interface Upstream {
  result: RunResult;
  /** The source rows behind a line of a data file. */
  sourceOf(location: Location): string | undefined;
  /** The destination that wrote a data file, such as `$destinations.students`. */
  nodeOf(file: string): string | undefined;
}

/** The steps that `send`, `validate+send` and `sync` share. */
export class Load {
  readonly tally: Tally;
  readonly folder: DataFolder;
  readonly selection: Selection;
  /** Why nothing is sent, though validation has let the load go ahead. */
  refusal: RunResult['refusal'];
  private readonly reporter: ProblemReporter;
  private readonly inputs: PlanInputs;
  private readonly planner: Planner;
  private readonly selected: EndpointData[];
  private readonly endpoints: EndpointData[];
  private readonly rejects: Rejects | undefined;
  private validation: Tally | undefined;
  private stage: 'validating' | 'blocked' | 'loading' = 'validating';

  constructor(
    private readonly connection: Connection,
    operation: Operation,
    private readonly options: LoadOptions,
    private readonly upstream?: Upstream,
  ) {
    const selection = new Selection(connection, options, { isDestructive: operation !== 'send' });
    this.selection = selection;
    this.folder = new DataFolder(connection);
    this.selected = this.folder.pick(selection.includes);
    this.endpoints = this.selected.filter(({ resource, files }) => {
      if (!resource.isBuiltIn || selection.names(resource)) return true;
      connection.monitor.notice(
        'info',
        say`${safe(files[0] ?? '')} is not sent: an API comes with its own ${safe(resource.name)}.`,
      );
      return false;
    });
    this.rejects = options.rejects ? new Rejects(options.rejects, connection) : undefined;
    this.tally = new Tally(
      operation,
      { ...options, sourceOf: upstream?.sourceOf },
      connection.model,
    );
    this.reporter = new ProblemReporter(
      this.tally,
      connection.config.validate.rules,
      options.strict,
    );
    const resources = this.endpoints.map(({ resource }) => resource);
    const failedParents = new FailedParents(resources);
    this.inputs = { connection, tally: this.tally, rejects: this.rejects, failedParents };
    this.planner = new Planner(this.inputs, this.reporter);
  }

  result(): RunResult {
    return { ...this.ownResult(), ...(this.upstream && { transformation: this.upstream.result }) };
  }

  /** Until validation lets the load go ahead, the result is the validation's own. */
  private ownResult(): RunResult {
    const validation = this.validation?.result();
    if (validation && this.stage === 'blocked') return { ...validation, refusal: NOTHING_SENT };
    if (validation && this.stage === 'validating') return validation;
    const { refusal } = this;
    return {
      ...this.tally.result(),
      ...(validation && { validation }),
      ...(refusal && { refusal }),
    };
  }

  /** Whether the load may go ahead. */
  async validate(): Promise<boolean> {
    const { connection, options, rejects } = this;
    this.validation = new Tally(
      'validate',
      {
        ...options,
        dryRun: false,
        rootCauses: this.tally.rootCauses,
        sourceOf: this.upstream?.sourceOf,
      },
      this.connection.model,
    );
    const validator = new Validator(connection, this.validation, {
      strict: options.strict,
      rejects,
      holdsBackFailed: this.skipsInvalid,
    });
    this.planner.validator = validator;
    this.planner.digests.start(this.endpoints);
    const unread = this.folder.unreadFiles(this.selection.includes);
    const { isComplete } = await validator.run(this.folder, this.selected, unread);
    const hasFailures =
      this.validation.result().totals.failed > 0 || !!this.upstream?.result.totals.failed;
    this.stage = hasFailures && !(this.skipsInvalid && isComplete) ? 'blocked' : 'loading';
    return this.stage === 'loading';
  }

  /** Reads the files once, and decides what becomes of each record. Nothing is sent yet. */
  async plan(ledger: Ledger, listener?: LoadListener): Promise<void> {
    if (!this.validation)
      reportUnread(this.reporter, this.folder.unreadFiles(this.selection.includes));
    if (ledger.store.wasFormat1 && !this.options.verify)
      this.connection.monitor.notice('info', FORMAT_1);
    this.connection.monitor.begin('Reading');
    for (const data of this.endpoints) await this.planner.add(data, ledger, this.options, listener);
  }

  async send(ledger: Ledger, listener?: LoadListener): Promise<void> {
    const { connection, inputs, options } = this;
    const { plans } = this.planner;
    ledger.store.now();
    const total = this.tally.result().totals.unfinished;
    if (total > 0 && !options.dryRun) await connection.client.signIn();
    connection.monitor.begin('Sending', total);
    await new Dispatcher(inputs, plans, options, listener).run();
    for (const plan of options.dryRun ? [] : plans) {
      plan.deliveries.keyChanges.carryOver();
      await reportOverwrites(inputs, plan);
    }
  }

  /** Does the steps of a load. Whatever an error keeps them from sending is counted as failed. */
  async perform(ledger: Ledger, steps: () => Promise<void>): Promise<void> {
    try {
      await steps();
    } catch (error) {
      const isFailure = error instanceof LightbeamError && !(error instanceof InterruptedError);
      // A mistake in the settings stops a run before it has anything to send.
      const hasBegun = error instanceof ApiError || this.planner.plans.length > 0;
      if (isFailure && hasBegun && !this.options.dryRun) await this.failTheRest(ledger);
      throw error;
    } finally {
      await this.planner.digests.close();
      this.rejects?.finish();
    }
  }

  /** Reports a problem with a whole endpoint. Returns whether it is an error. */
  reportWhole(endpoint: string, problem: Problem): boolean {
    this.tally.of(endpoint);
    return this.reporter.reportWhole(endpoint, undefined, problem);
  }

  /** Treats an error that was found after validation as validation would have. */
  refuseUnlessSkipping(): void {
    if (!this.skipsInvalid) this.refusal = NOTHING_SENT;
  }

  private async failTheRest(ledger: Ledger): Promise<void> {
    if (this.stage === 'validating') this.stage = 'loading';
    const withoutWrites = { ...this.options, dryRun: true, verify: false };
    // Where planning itself failed, the records that it had read are counted already.
    const isUnread = ({ resource }: EndpointData) => recordsIn(this.tally.of(resource.name)) === 0;
    for (const data of this.endpoints.filter(isUnread)) {
      await this.planner.add(data, ledger, withoutWrites).catch((error) => {
        if (!(error instanceof LightbeamError)) throw error;
      });
    }
    for (const plan of this.planner.plans) await failUnsent(this.inputs, plan);
  }

  private get skipsInvalid(): boolean {
    return !!this.options.skipInvalid || this.connection.config.fail_on === 'all';
  }
}

const FORMAT_1 = say`The ledger was upgraded. Run once with --verify, which repairs what an earlier version may have skipped.`;

const NOTHING_SENT = guardRefusal(
  say`Nothing was sent, because validation failed.`,
  say`Fix the errors, or send the valid records with --skip-invalid.`,
);
