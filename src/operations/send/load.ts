import type { Location, Problem } from '../../findings/finding.js';
import { Grader } from '../../findings/grader.js';
import { guardRefusal } from '../../findings/redact.js';
import type { Operation, RunResult } from '../../findings/result.js';
import { Tally } from '../../findings/tally.js';
import type { Connection } from '../../run/connect.js';
import { DataFolder, type EndpointData } from '../../run/data.js';
import { Selection } from '../../run/endpoints.js';
import type { DryRunOptions, RunOptions } from '../../run/options.js';
import { Rejects } from '../../run/rejects.js';
import { reportUnread } from '../../run/unread-files.js';
import type { LedgerCriteria } from '../../state/deliveries.js';
import type { Ledger } from '../../state/ledger.js';
import { PythonState } from '../../state/python-state.js';
import { safe, say } from '../../text/message.js';
import { unsureKey } from '../../validate/unsure-key.js';
import { Validator, type Verdicts } from '../../validate/validator.js';
import type { RecordTable } from '../record-table.js';
import type { CheckOptions } from '../validate.js';
import type { Witness } from './courier.js';
import { Dispatcher } from './dispatcher.js';
import { FailedParents } from './failed-parents.js';
import { doubtUnsent, keyHistoryOf, reviseLedger, skipDelivered } from './history.js';
import { reportOverwrites } from './overwrites.js';
import { Fate, type Plan, type PlanInputs, planEndpoint } from './plan.js';
import { skipPythonDeliveries } from './python-history.js';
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
export interface Follower extends Witness {
  planned(plan: Plan, table: RecordTable): void;
}

/** The steps that `send`, `validate+send` and `sync` share. */
export class Load {
  readonly tally: Tally;
  readonly folder: DataFolder;
  readonly selection: Selection;
  /** Why nothing is sent, though validation has let the load go ahead. */
  refusal: RunResult['refusal'];
  private readonly grader: Grader;
  private readonly inputs: PlanInputs;
  private readonly plans: Plan[] = [];
  private readonly selected: EndpointData[];
  private readonly endpoints: EndpointData[];
  private readonly rejects: Rejects | undefined;
  private validation: Tally | undefined;
  private verdicts: Verdicts | undefined;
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
    this.grader = new Grader(this.tally, connection.config.validate.rules, options.strict);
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
    if (validation && !this.verdicts) return validation;
    if (validation && this.isBlocked) return { ...validation, refusal: NOTHING_SENT };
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
    const validator = new Validator(connection, this.validation, {
      strict: options.strict,
      rejects,
    });
    const unread = this.folder.unreadFiles(this.selection.includes);
    this.verdicts = await validator.run(this.folder, this.selected, unread);
    const hasFailures =
      this.validation.result().totals.failed > 0 || !!this.upstream?.result.totals.failed;
    this.isBlocked = hasFailures && !(this.skipsInvalid && this.verdicts.isComplete);
    return !this.isBlocked;
  }

  /** Reads the files once, and decides what becomes of each record. Nothing is sent yet. */
  async plan(ledger: Ledger, follower?: Follower): Promise<void> {
    if (!this.validation)
      reportUnread(this.grader, this.folder.unreadFiles(this.selection.includes));
    if (ledger.store.wasFormat1 && !this.options.verify)
      this.connection.monitor.notice('info', FORMAT_1);
    this.connection.monitor.begin('Reading');
    for (const data of this.endpoints) this.plans.push(await this.planOne(data, ledger, follower));
  }

  async send(ledger: Ledger, follower?: Follower): Promise<void> {
    const { connection, inputs, plans, options } = this;
    ledger.store.now();
    const total = this.tally.result().totals.unfinished;
    if (total > 0 && !options.dryRun) await connection.client.signIn();
    connection.monitor.begin('Sending', total);
    await new Dispatcher(inputs, plans, options, follower).run();
    for (const plan of options.dryRun ? [] : plans) {
      plan.deliveries.keyChanges.carryOver();
      await reportOverwrites(inputs, plan);
    }
  }

  /** Reports a problem with a whole endpoint. Returns whether it is an error. */
  reportWhole(endpoint: string, problem: Problem): boolean {
    this.tally.of(endpoint);
    return this.grader.reportWhole(endpoint, undefined, problem);
  }

  /** Treats an error that was found after validation as validation would have. */
  refuseUnlessSkipping(): void {
    if (!this.skipsInvalid) this.refusal = NOTHING_SENT;
  }

  finish(): void {
    this.rejects?.finish();
  }

  private get skipsInvalid(): boolean {
    return !!this.options.skipInvalid || this.connection.config.fail_on === 'all';
  }

  private async planOne(
    data: EndpointData,
    ledger: Ledger,
    follower: Follower | undefined,
  ): Promise<Plan> {
    const { dryRun, verify } = this.options;
    const { resource } = data;
    const invalid = this.verdicts?.invalid.get(resource);
    const { plan, table } = await planEndpoint(this.inputs, data, {
      deliveries: ledger.of(resource),
      invalid,
      verify,
    });
    const python = PythonState.of(ledger, resource, (text) => this.connection.monitor.warn(text));
    plan.keyHistory = keyHistoryOf(plan, table);
    this.tellOfKey(plan);
    if (!dryRun) reviseLedger(plan, python);
    if (!this.options.force) await this.narrow(plan, table, python);
    else if (!dryRun && (plan.hasHistory || python)) doubtUnsent(plan, table);
    follower?.planned(plan, table);

    const counts = this.tally.of(resource.name);
    const toSend = plan.fates.count(Fate.send);
    counts.skipped += counts.unfinished - toSend;
    counts.unfinished = toSend;
    if (!dryRun) {
      plan.deliveries.forgetFailures((key) => table.find(key) >= 0);
      plan.deliveries.expect(toSend + counts.failed);
    }
    return plan;
  }

  private tellOfKey({ data, keyHistory }: Plan): void {
    const { resource, files } = data;
    const unsure = unsureKey(resource);
    if (unsure && !this.validation) this.grader.reportWhole(resource.name, files[0], unsure);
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
  ): Promise<void> {
    const { connection, options } = this;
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
