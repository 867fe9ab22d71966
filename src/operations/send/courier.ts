import type { Outcome } from '../../api/http.js';
import { changedNothing, idFrom, isDelivered, writeRefusal } from '../../api/receipts.js';
import { problemsOf, type Refusal } from '../../api/refusal.js';
import type { Problem } from '../../findings/finding.js';
import { CONTENT_WORDS, contentDigest, toHex } from '../../keys/digest.js';
import { labelOf } from '../../model/key.js';
import type { Resource } from '../../model/types.js';
import type { ReadableRecord } from '../../records/record.js';
import type { DryRunOptions, RunOptions } from '../../run/options.js';
import { parentProblem } from './failed-parents.js';
import type { Plan, PlanInputs } from './plan.js';
import { SecondRows } from './second-rows.js';

/** A record on its way, with the digest of its key. */
export interface Parcel {
  plan: Plan;
  record: ReadableRecord;
  key: string;
}

/** Told of each send, for whoever must answer for it later. */
export interface Witness {
  /** Called before any of these is sent. */
  intend(parcels: Parcel[]): void;
  delivered(parcel: Parcel): void;
  /** The record certainly was not stored. */
  withdrawn(parcel: Parcel): void;
}

/** Sends single records and books what became of each. */
export class Courier {
  deliveredCount = 0;
  private readonly secondRows: SecondRows;

  constructor(
    private readonly inputs: PlanInputs,
    private readonly options: RunOptions & DryRunOptions,
    private readonly witness: Witness | undefined,
  ) {
    this.secondRows = new SecondRows(inputs.connection);
  }

  /** Books a success or a hold-up. A refusal is returned, to be tried again later or given up. */
  async send(parcel: Parcel): Promise<Refusal | undefined> {
    const { connection, failedParents } = this.inputs;
    const { record, plan } = parcel;
    const { resource } = plan.data;
    const parent = failedParents.isEmpty
      ? undefined
      : await failedParents.blocking(resource, record.value);
    if (parent) {
      failedParents.add(resource, record, 'held-back');
      this.witness?.withdrawn(parcel);
      this.fail(parcel, [parentProblem(parent)]);
    } else if (this.options.dryRun) {
      this.pretend(parcel);
    } else {
      // The line's own text is posted, so every digit arrives as it was written.
      const beganAt = Date.now();
      const outcome = await connection.client.post(resource, record.text);
      if (!isDelivered(outcome)) return this.refused(parcel, outcome);
      const createdId = outcome.status === 201 ? idFrom(outcome) : undefined;
      const oldId = this.secondRows.replacedId(plan, parcel.key, createdId);
      this.succeed(parcel, outcome, beganAt);
      const problem = oldId && (await this.secondRows.check(plan, parcel.key, oldId));
      if (problem) this.inputs.tally.report(resource.name, record, problem);
    }
    return undefined;
  }

  giveUp(parcel: Parcel, refusal: Refusal): void {
    const { failedParents } = this.inputs;
    const { resource } = parcel.plan.data;
    const parent = failedParents
      .of(resource, parcel.record.value)
      .find((candidate) => explains(candidate.resource, refusal));
    failedParents.add(resource, parcel.record, 'refused');
    // A gateway's page with status 200 must not enter the ledger as a delivery.
    this.book(parcel, refusal.status < 300 ? 0 : refusal.status);
    this.fail(parcel, parent ? [parentProblem(parent, refusal.status)] : problemsOf(refusal));
  }

  private refused(parcel: Parcel, outcome: Outcome): Refusal {
    if (changedNothing(outcome)) this.witness?.withdrawn(parcel);
    return writeRefusal(outcome);
  }

  private succeed(parcel: Parcel, outcome: Outcome, beganAt: number): void {
    this.count(parcel, 'succeeded', outcome.status);
    this.deliveredCount++;
    this.inputs.failedParents.delivered(parcel.plan.data.resource, parcel.key);
    this.book(parcel, outcome.status, idFrom(outcome), beganAt);
    this.witness?.delivered(parcel);
  }

  private pretend(parcel: Parcel): void {
    const { resource } = parcel.plan.data;
    const { file, line, value } = parcel.record;
    const key = labelOf(resource, value);
    this.inputs.connection.monitor.plan({
      action: 'send',
      endpoint: resource.name,
      key,
      file,
      line,
    });
    this.count(parcel, 'succeeded');
  }

  private fail(parcel: Parcel, problems: Problem[]): void {
    const { resource } = parcel.plan.data;
    this.count(parcel, 'failed');
    for (const problem of problems) this.inputs.tally.report(resource.name, parcel.record, problem);
    this.inputs.rejects?.add(resource, parcel.record.text);
  }

  private book(
    { plan, record, key }: Parcel,
    status: number,
    serverId?: string,
    beganAt?: number,
  ): void {
    const content = toHex(contentDigest(record.value), CONTENT_WORDS);
    plan.deliveries.record({ key, content, status, sentAt: Date.now(), serverId, beganAt });
  }

  private count({ plan }: Parcel, outcome: 'succeeded' | 'failed', status?: number): void {
    const { name } = plan.data.resource;
    this.inputs.tally.settle(name, outcome, status);
    this.inputs.connection.monitor.advance(name, 1);
  }
}

/** Whether the lack of a parent of this resource accounts for the refusal. */
function explains(parent: Resource, { rule, complaints }: Refusal): boolean {
  if (rule === 'api-unresolved-reference') return true;
  if (rule === 'api-forbidden') return parent.isPerson;
  return (
    rule === 'api-invalid' &&
    parent.isDescriptor &&
    complaints.every(({ message }) => /descriptor/i.test(message))
  );
}
