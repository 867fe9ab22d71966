import type { Location } from '../../findings/finding.js';
import { guardRefusal } from '../../findings/redact.js';
import type { Operation, RunResult } from '../../findings/result.js';
import { Tally } from '../../findings/tally.js';
import type { Connection } from '../../run/connect.js';
import { DataFolder, type EndpointData } from '../../run/data.js';
import { Selection } from '../../run/endpoints.js';
import type { DryRunOptions, RunOptions } from '../../run/options.js';
import { Rejects } from '../../run/rejects.js';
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
import { keyHistoryOf, reviseLedger, skipDelivered } from './history.js';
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
  private readonly folder: DataFolder;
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
    this.rejects = options.rejects
      ? new Rejects(options.rejects, this.folder, connection.monitor)
      : undefined;
    this.tally = new Tally(
      operation,
      { ...options, sourceOf: upstream?.sourceOf },
      connection.model,
    );
  }

  result(): RunResult {
    return { ...this.ownResult(), ...(this.upstream && { transformation: this.upstream.result }) };
  }

  /** Until validation lets the load go ahead, the result is the validation's own. */
  private ownResult(): RunResult {
    const validation = this.validation?.result();
    if (validation && !this.verdicts) return validation;
    if (validation && this.isBlocked) return { ...validation, refusal: NOTHING_SENT };
    return { ...this.tally.result(), ...(validation && { validation }) };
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
    this.verdicts = await validator.run(this.folder, this.selected);
    const skipsInvalid = options.skipInvalid || connection.config.fail_on === 'all';
    const hasFailures =
      this.validation.result().totals.failed > 0 || !!this.upstream?.result.totals.failed;
    this.isBlocked = hasFailures && !(skipsInvalid && this.verdicts.isComplete);
    return !this.isBlocked;
  }

  async send(ledger: Ledger, follower?: Follower): Promise<void> {
    const { connection, tally, rejects, options } = this;
    const resources = this.endpoints.map(({ resource }) => resource);
    const failedParents = new FailedParents(connection.pager, resources);
    const inputs = { connection, tally, rejects, failedParents };

    const plans: Plan[] = [];
    connection.monitor.begin('Reading');
    for (const data of this.endpoints) plans.push(await this.plan(inputs, data, ledger, follower));
    ledger.store.now();

    const total = tally.result().totals.unfinished;
    if (total > 0 && !options.dryRun) await connection.client.signIn();
    connection.monitor.begin('Sending', total);
    await new Dispatcher(inputs, plans, options, follower).run();
    for (const plan of options.dryRun ? [] : plans) {
      plan.deliveries.keyChanges.carryOver();
      await reportOverwrites(inputs, plan);
    }
  }

  finish(): void {
    this.rejects?.finish();
  }

  private async plan(
    inputs: PlanInputs,
    data: EndpointData,
    ledger: Ledger,
    follower: Follower | undefined,
  ): Promise<Plan> {
    const { dryRun, verify } = this.options;
    const { resource } = data;
    const invalid = this.verdicts?.invalid.get(resource);
    const { plan, table } = await planEndpoint(inputs, data, {
      deliveries: ledger.of(resource),
      invalid,
      verify,
    });
    const python = PythonState.of(ledger, resource, (text) => this.connection.monitor.warn(text));
    plan.keyHistory = keyHistoryOf(plan, table);
    this.tellOfKey(plan);
    if (!dryRun) reviseLedger(plan, python);
    if (!this.options.force) await this.narrow(plan, table, python);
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
    if (unsure && !this.validation) this.tally.report(resource.name, { file: files[0] }, unsure);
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

const NOTHING_SENT = guardRefusal(
  say`Nothing was sent, because validation failed.`,
  say`Fix the errors, or send the valid records with --skip-invalid.`,
);
