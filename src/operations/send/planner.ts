import type { ProblemReporter } from '../../findings/problem-reporter.js';
import type { LedgerCriteria } from '../../state/deliveries.js';
import type { Ledger } from '../../state/ledger.js';
import { PythonState } from '../../state/python-state.js';
import { safe, say } from '../../text/message.js';
import { unsureKey } from '../../validate/unsure-key.js';
import type { Validator } from '../../validate/validator.js';
import type { EndpointData } from '../../workspace/data-folder.js';
import type { DryRunOptions } from '../../workspace/options.js';
import type { RecordTable } from '../record-table.js';
import { BackgroundDigests } from './background-digests.js';
import { doubtUnsent, keyHistoryOf, reviseLedger, skipDelivered } from './history.js';
import { Decision, type Plan, type PlanInputs, planEndpoint } from './plan.js';
import { skipPythonDeliveries } from './python-history.js';
import type { SendListener } from './record-sender.js';
import { skipVerified } from './verify.js';

export interface PlanOptions extends DryRunOptions {
  /** Sends every record, whatever the ledger says. */
  force?: boolean | undefined;
  /** Asks the API what it holds, instead of trusting the ledger. */
  verify?: boolean | undefined;
  /** Also sends delivered records that meet any of these criteria. */
  resend?: LedgerCriteria | undefined;
}

/** Receives each endpoint's plan and each record sent, so that sync can keep its claims. */
export interface LoadListener extends SendListener {
  planned(plan: Plan, table: RecordTable): void;
}

/** Reads each endpoint's files once, and decides which records need sending. */
export class Planner {
  readonly plans: Plan[] = [];
  /** Set if the files were validated first. The records that it found invalid are not sent. */
  validator: Validator | undefined;
  readonly digests: BackgroundDigests;

  constructor(
    private readonly inputs: PlanInputs,
    private readonly reporter: ProblemReporter,
  ) {
    this.digests = new BackgroundDigests(inputs.connection);
  }

  async add(
    data: EndpointData,
    ledger: Ledger,
    options: PlanOptions,
    listener?: LoadListener,
  ): Promise<void> {
    const { dryRun, verify, force } = options;
    const { resource } = data;
    const { plan, table } = await planEndpoint(this.inputs, data, {
      deliveries: ledger.of(resource),
      verdicts: this.validator?.verdicts.of(resource),
      verify,
      digests: await this.digests.take(data),
    });
    const python = PythonState.of(ledger, resource, (text) =>
      this.inputs.connection.monitor.warn(text),
    );
    plan.keyHistory = keyHistoryOf(plan, table);
    this.reportKeyStatus(plan);
    if (!dryRun) reviseLedger(plan, python);
    this.plans.push(plan);
    const counts = this.inputs.tally.of(resource.name);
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

  private reportKeyStatus({ data, keyHistory }: Plan): void {
    const { resource, files } = data;
    const unsure = unsureKey(resource);
    if (unsure && !this.validator) this.reporter.reportWhole(resource.name, files[0], unsure);
    if (unsure || keyHistory !== 'old key') return;
    this.inputs.connection.monitor.notice(
      'info',
      say`The natural key of ${safe(resource.name)} has changed since the last load, so all are sent again.`,
    );
  }

  /** Takes out of the plan the records that the API has already. */
  private async narrow(
    plan: Plan,
    table: RecordTable,
    python: PythonState | undefined,
    options: PlanOptions,
  ): Promise<void> {
    const { connection } = this.inputs;
    if (plan.data.resource.keyDoubt) return;
    if (options.verify) return skipVerified(connection, plan, table, options.dryRun);
    if (plan.keyHistory === 'old key') return;
    skipDelivered(plan, table, options.resend ?? {});
    if (python) await skipPythonDeliveries(connection, plan, python, options);
    plan.hasHistory ||= !!python;
  }
}
