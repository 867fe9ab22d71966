import { ApiError, InterruptedError, LightbeamError } from '../../errors.js';
import type { Location, Problem } from '../../findings/finding.js';
import { ProblemReporter } from '../../findings/problem-reporter.js';
import { guardRefusal } from '../../findings/redact.js';
import { type Operation, type RunResult, recordsIn } from '../../findings/result.js';
import { Tally } from '../../findings/tally.js';
import type { LedgerCriteria } from '../../state/deliveries.js';
import type { Ledger } from '../../state/ledger.js';
import { PythonState } from '../../state/python-state.js';
import { safe, say } from '../../text/message.js';
import { unsureKey } from '../../validate/unsure-key.js';
import { Validator } from '../../validate/validator.js';
import type { Connection } from '../../workspace/connect.js';
import { DataFolder, type EndpointData } from '../../workspace/data-folder.js';
import { Selection } from '../../workspace/endpoints.js';
import type { DryRunOptions, RunOptions } from '../../workspace/options.js';
import { Rejects } from '../../workspace/rejects.js';
import { reportUnread } from '../../workspace/unread-files.js';
import type { RecordTable } from '../record-table.js';
import type { CheckOptions } from '../validate.js';
import { Dispatcher } from './dispatcher.js';
import { FailedParents } from './failed-parents.js';
import { doubtUnsent, keyHistoryOf, reviseLedger, skipDelivered } from './history.js';
import { reportOverwrites } from './overwrites.js';
import { Decision, type Plan, type PlanInputs, planEndpoint } from './plan.js';
import { skipPythonDeliveries } from './python-history.js';
import type { SendListener } from './record-sender.js';
import { failUnsent } from './unsent.js';
import { skipVerified } from './verify.js';

export interface LoadOptions extends RunOptions, CheckOptions, DryRunOptions {
  /** After validation, sends the valid records even if others failed. */
  skipInvalid?: boolean | undefined;
  /** Sends every record, whatever the ledger says. */
  force?: boolean | undefined;
  /** Asks the API what it holds, instead of trusting the ledger. */
  verify?: boolean | undefined;
  /** Also sends delivered records that meet any of these. */
  resend?: LedgerCriteria | undefined;
}

/** The step that made the data files, where that is part of the same run. */
export interface Upstream {
  result: RunResult;
  /** The source rows behind a line of a data file. */
  sourceOf(location: Location): string | undefined;
}

/** How sync follows a load. */
export interface LoadListener extends SendListener {
  planned(plan: Plan, table: RecordTable): void;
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
  private readonly plans: Plan[] = [];
  private readonly selected: EndpointData[];
  private readonly endpoints: EndpointData[];
  private readonly rejects: Rejects | undefined;
  private validation: Tally | undefined;
  private validator: Validator | undefined;
  private mayGoAhead = false;
  private isBlocked = false;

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
    const failedParents = new FailedParents(connection.pager, resources);
    this.inputs = { connection, tally: this.tally, rejects: this.rejects, failedParents };
  }

  result(): RunResult {
    return { ...this.ownResult(), ...(this.upstream && { transformation: this.upstream.result }) };
  }

  /** Until validation lets the load go ahead, the result is the validation's own. */
  private ownResult(): RunResult {
    const validation = this.validation?.result();
    if (validation && this.isBlocked) return { ...validation, refusal: NOTHING_SENT };
    if (validation && !this.mayGoAhead) return validation;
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
        sourceOf: this.upstream?.sourceOf,
      },
      this.connection.model,
    );
    this.validator = new Validator(connection, this.validation, {
      strict: options.strict,
      rejects,
    });
    const unread = this.folder.unreadFiles(this.selection.includes);
    const { isComplete } = await this.validator.run(this.folder, this.selected, unread);
    const hasFailures =
      this.validation.result().totals.failed > 0 || !!this.upstream?.result.totals.failed;
    this.isBlocked = hasFailures && !(this.skipsInvalid && isComplete);
    this.mayGoAhead = !this.isBlocked;
    return this.mayGoAhead;
  }

  /** Reads the files once, and decides what becomes of each record. Nothing is sent yet. */
  async plan(ledger: Ledger, listener?: LoadListener): Promise<void> {
    if (!this.validation)
      reportUnread(this.reporter, this.folder.unreadFiles(this.selection.includes));
    if (ledger.store.wasFormat1 && !this.options.verify)
      this.connection.monitor.notice('info', FORMAT_1);
    this.connection.monitor.begin('Reading');
    for (const data of this.endpoints) await this.planOne(data, ledger, this.options, listener);
  }

  async send(ledger: Ledger, listener?: LoadListener): Promise<void> {
    const { connection, inputs, plans, options } = this;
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
      const hasBegun = error instanceof ApiError || this.plans.length > 0;
      if (isFailure && hasBegun && !this.options.dryRun) await this.failTheRest(ledger);
      throw error;
    } finally {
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
    this.mayGoAhead = true;
    const withoutWrites = { ...this.options, dryRun: true, verify: false };
    // Where planning itself failed, the records that it had read are counted already.
    const isUnread = ({ resource }: EndpointData) => recordsIn(this.tally.of(resource.name)) === 0;
    for (const data of this.endpoints.filter(isUnread)) {
      await this.planOne(data, ledger, withoutWrites).catch((error) => {
        if (!(error instanceof LightbeamError)) throw error;
      });
    }
    for (const plan of this.plans) await failUnsent(this.inputs, plan);
  }

  private get skipsInvalid(): boolean {
    return !!this.options.skipInvalid || this.connection.config.fail_on === 'all';
  }

  private async planOne(
    data: EndpointData,
    ledger: Ledger,
    options: LoadOptions,
    listener?: LoadListener,
  ): Promise<void> {
    const { dryRun, verify, force } = options;
    const { resource } = data;
    const invalid = this.validator?.invalid.get(resource);
    const { plan, table } = await planEndpoint(this.inputs, data, {
      deliveries: ledger.of(resource),
      invalid,
      verify,
    });
    const python = PythonState.of(ledger, resource, (text) => this.connection.monitor.warn(text));
    plan.keyHistory = keyHistoryOf(plan, table);
    this.tellOfKey(plan);
    if (!dryRun) reviseLedger(plan, python);
    this.plans.push(plan);
    const counts = this.tally.of(resource.name);
    try {
      if (!force) await this.narrow(plan, table, python, options);
      else if (!dryRun && (plan.hasHistory || python)) doubtUnsent(plan, table);
    } finally {
      const toSend = plan.decisions.count(Decision.send);
      counts.skipped += counts.unfinished - toSend;
      counts.unfinished = toSend;
    }
    listener?.planned(plan, table);
    if (dryRun) return;
    plan.deliveries.forgetFailures((key) => table.find(key) >= 0);
    plan.deliveries.expect(counts.unfinished + counts.failed);
  }

  private tellOfKey({ data, keyHistory }: Plan): void {
    const { resource, files } = data;
    const unsure = unsureKey(resource);
    if (unsure && !this.validation) this.reporter.reportWhole(resource.name, files[0], unsure);
    if (unsure || keyHistory !== 'old key') return;
    this.connection.monitor.notice(
      'info',
      say`The natural key of ${safe(resource.name)} has changed since the last load, so all are sent again.`,
    );
  }

  /** Spares what the API has already. */
  private async narrow(
    plan: Plan,
    table: RecordTable,
    python: PythonState | undefined,
    options: LoadOptions,
  ): Promise<void> {
    const { connection } = this;
    if (plan.data.resource.keyDoubt) return;
    if (options.verify) return skipVerified(connection, plan, table, options.dryRun);
    if (plan.keyHistory === 'old key') return;
    skipDelivered(plan, table, options.resend ?? {});
    if (python) await skipPythonDeliveries(connection, plan, python, options);
    plan.hasHistory ||= !!python;
  }
}

const FORMAT_1 = say`The ledger was upgraded. Run once with --verify, which repairs what an earlier version may have skipped.`;

const NOTHING_SENT = guardRefusal(
  say`Nothing was sent, because validation failed.`,
  say`Fix the errors, or send the valid records with --skip-invalid.`,
);
