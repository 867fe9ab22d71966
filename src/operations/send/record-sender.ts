import type { Outcome } from '../../api/http.js';
import { changedNothing, idFrom, isDelivered, writeRefusal } from '../../api/receipts.js';
import type { Refusal } from '../../api/refusal.js';
import { CONTENT_WORDS, contentDigest, toHex } from '../../keys/digest.js';
import { labelOf } from '../../model/key.js';
import type { ReadableRecord } from '../../records/record.js';
import type { DryRunOptions, RunOptions } from '../../workspace/options.js';
import { DuplicateRowCheck } from './duplicate-rows.js';
import { failedParentProblem } from './failed-parents.js';
import { type Explanation, MissingParents } from './missing-parents.js';
import type { Plan, PlanInputs } from './plan.js';

/** A record to be sent, with the digest of its key. */
export interface OutgoingRecord {
  plan: Plan;
  record: ReadableRecord;
  key: string;
}

/** Receives the progress of each send, so that sync can claim what was or may have been stored. */
export interface SendListener {
  /** Called before any record of the batch is sent. */
  intend(batch: OutgoingRecord[]): void;
  delivered(outgoing: OutgoingRecord): void;
  /** The record certainly was not stored. */
  notStored(outgoing: OutgoingRecord): void;
}

/** Sends single records, and enters each outcome in the ledger and the tally. */
export class RecordSender {
  deliveredCount = 0;
  private readonly duplicateRows: DuplicateRowCheck;
  private readonly missingParents: MissingParents;

  constructor(
    private readonly inputs: PlanInputs,
    private readonly options: RunOptions & DryRunOptions,
    private readonly listener: SendListener | undefined,
  ) {
    this.duplicateRows = new DuplicateRowCheck(inputs.connection);
    this.missingParents = new MissingParents(inputs.connection.pager, inputs.failedParents);
  }

  /**
   * Sends a record, or holds it back if its parent is missing. A refusal is returned, for the
   * caller to retry or pass to `giveUp`.
   */
  async send(outgoing: OutgoingRecord): Promise<Refusal | undefined> {
    const { connection, failedParents } = this.inputs;
    const { record, plan } = outgoing;
    const { resource } = plan.data;
    const blocking = failedParents.isEmpty
      ? undefined
      : await this.missingParents.blocking(resource, record.value);
    if (blocking) {
      this.listener?.notStored(outgoing);
      this.fail(outgoing, blocking, 'held-back');
    } else if (this.options.dryRun) {
      this.reportDryRun(outgoing);
    } else {
      // The line's own text is posted, so every digit arrives as it was written.
      const beganAt = Date.now();
      const outcome = await connection.client.post(resource, record.text);
      if (!isDelivered(outcome)) return this.refused(outgoing, outcome);
      const createdId = outcome.status === 201 ? idFrom(outcome) : undefined;
      const oldId = this.duplicateRows.replacedId(plan, outgoing.key, createdId);
      this.succeed(outgoing, outcome, beganAt);
      const problem = oldId && (await this.duplicateRows.check(plan, outgoing.key, oldId));
      if (problem) this.inputs.tally.report(resource.name, record, problem);
    }
    return undefined;
  }

  async giveUp(outgoing: OutgoingRecord, refusal: Refusal): Promise<void> {
    const { plan, record } = outgoing;
    // A gateway's page with status 200 must not enter the ledger as a delivery.
    this.recordInLedger(outgoing, refusal.status < 300 ? 0 : refusal.status);
    const explanation = await this.missingParents.explain(
      plan.data.resource,
      record.value,
      refusal,
    );
    this.fail(outgoing, explanation, 'refused');
  }

  private refused(outgoing: OutgoingRecord, outcome: Outcome): Refusal {
    if (changedNothing(outcome)) this.listener?.notStored(outgoing);
    return writeRefusal(outcome);
  }

  private succeed(outgoing: OutgoingRecord, outcome: Outcome, beganAt: number): void {
    this.count(outgoing, 'succeeded', outcome.status);
    this.deliveredCount++;
    this.inputs.failedParents.delivered(outgoing.plan.data.resource, outgoing.key);
    this.recordInLedger(outgoing, outcome.status, idFrom(outcome), beganAt);
    this.listener?.delivered(outgoing);
  }

  private reportDryRun(outgoing: OutgoingRecord): void {
    const { resource } = outgoing.plan.data;
    const { file, line, value } = outgoing.record;
    const key = labelOf(resource, value);
    this.inputs.connection.monitor.plan({
      action: 'send',
      endpoint: resource.name,
      key,
      file,
      line,
    });
    this.count(outgoing, 'succeeded');
  }

  private fail(
    outgoing: OutgoingRecord,
    { problems, otherParents }: Explanation,
    why: 'held-back' | 'refused',
  ): void {
    const { tally, failedParents, rejects } = this.inputs;
    const { record, plan } = outgoing;
    const { resource } = plan.data;
    this.count(outgoing, 'failed');
    for (const problem of problems) tally.report(resource.name, record, problem);
    for (const { parent } of otherParents.map((each) => failedParentProblem(each)))
      if (parent) tally.rootCauses.inherit(record, resource.name, parent);
    failedParents.add(resource, record, why, tally.rootCauses.blameOf(record));
    rejects?.add(resource, record.text);
  }

  private recordInLedger(
    { plan, record, key }: OutgoingRecord,
    status: number,
    serverId?: string,
    beganAt?: number,
  ): void {
    const content = toHex(contentDigest(record.value), CONTENT_WORDS);
    plan.deliveries.record({ key, content, status, sentAt: Date.now(), serverId, beganAt });
  }

  private count(
    { plan, record }: OutgoingRecord,
    outcome: 'succeeded' | 'failed',
    status?: number,
  ): void {
    const { name } = plan.data.resource;
    plan.settled.set(record.ordinal, 1);
    this.inputs.tally.settle(name, outcome, status);
    this.inputs.connection.monitor.advance(name, 1);
  }
}
