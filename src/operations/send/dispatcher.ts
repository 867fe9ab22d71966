import { Pool } from '../../api/pool.js';
import type { Refusal } from '../../api/refusal.js';
import { identityDigest, toHex } from '../../keys/digest.js';
import { parentsIn, readField } from '../../model/key.js';
import { parseRecord } from '../../model/number-spelling.js';
import type { Resource } from '../../model/types.js';
import type { ReadableRecord } from '../../records/record.js';
import { Spool } from '../../state/spool.js';
import { readData } from '../../workspace/data-folder.js';
import type { DryRunOptions, RunOptions } from '../../workspace/options.js';
import { Decision, type Plan, type PlanInputs, SUPERSEDED } from './plan.js';
import { type OutgoingRecord, RecordSender, type SendListener } from './record-sender.js';

/** An `OutgoingRecord` in the form in which it waits on disk. */
interface SpooledRecord extends Omit<ReadableRecord, 'value' | 'problem'> {
  plan: number;
  key: string;
  refusal?: Refusal;
}

/** Each batch is announced in the ledger first, which would be slow for the one or two changes in a chunk of a file. */
const FEWEST_PER_BATCH = 100;

/** Orders the sending of records, so that each is sent after those that it depends on. */
export class Dispatcher {
  private readonly pool: Pool;
  private readonly sender: RecordSender;
  /** Refused records that may succeed once the others have been sent. */
  private deferred = new Spool<SpooledRecord>();
  private isRetrying = false;
  /**
   * The latest send in flight for each `caseBlindHash`. Records that may be one row, because their
   * keys are unsure or differ only in letter case, are sent in file order.
   */
  private readonly inFlight = new Map<number, Promise<unknown>>();

  constructor(
    private readonly inputs: PlanInputs,
    private readonly plans: Plan[],
    private readonly options: RunOptions & DryRunOptions,
    private readonly listener: SendListener | undefined,
  ) {
    this.pool = new Pool(inputs.connection.pager.concurrency);
    this.sender = new RecordSender(inputs, options, listener);
  }

  async run(): Promise<void> {
    try {
      for (const order of new Set(this.plans.map(({ data }) => data.resource.order))) {
        await this.sendStage(this.plans.filter(({ data }) => data.resource.order === order));
      }
      await this.retryDeferred();
    } finally {
      this.deferred.close();
    }
  }

  /**
   * Sends the endpoints of one dependency order through one pool. Records whose parents are in the
   * same endpoint follow, one level at a time.
   */
  private async sendStage(plans: Plan[]): Promise<void> {
    const children = new Spool<SpooledRecord>();
    try {
      await this.pool.drain(async () => {
        for (const plan of plans) await this.sendRoots(plan, children);
        await this.sendByRank(children);
      });
    } finally {
      children.close();
    }
  }

  private async sendRoots(plan: Plan, children: Spool<SpooledRecord>): Promise<void> {
    const { data, decisions, hierarchy } = plan;
    if (decisions.count(Decision.send) + decisions.count(Decision.superseded) === 0) return;
    const roots: OutgoingRecord[] = [];
    const skips = plan.layout.isLineByLine
      ? (ordinal: number) => decisions.get(ordinal) === Decision.unchanged
      : undefined;
    for await (const records of readData(this.inputs.connection, data, {
      isFleeting: true,
      skips,
    })) {
      for (const record of records) {
        const decision = decisions.get(record.ordinal);
        if (decision === Decision.superseded)
          this.inputs.tally.report(data.resource.name, record, SUPERSEDED);
        if (decision !== Decision.send || record.problem) continue;
        const outgoing = { plan, record, key: toHex(identityDigest(data.resource, record.value)) };
        const depth = hierarchy?.depthOf(outgoing.key) ?? 0;
        if (depth > 0) children.add(depth, this.toSpooled(outgoing));
        else roots.push(outgoing);
      }
      if (roots.length >= FEWEST_PER_BATCH) await this.sendBatch(roots.splice(0));
    }
    if (roots.length > 0) await this.sendBatch(roots);
  }

  private async sendByRank(spool: Spool<SpooledRecord>): Promise<void> {
    let current: number | undefined;
    for (const { rank, items } of spool.batches()) {
      if (rank !== current) await this.pool.settle();
      current = rank;
      await this.sendBatch(items.map((item) => this.fromSpooled(item)));
    }
  }

  private async sendBatch(batch: OutgoingRecord[]): Promise<void> {
    if (!this.options.dryRun) {
      for (const plan of new Set(batch.map((outgoing) => outgoing.plan))) {
        if (plan.hasHistory)
          plan.deliveries.markInDoubt(
            batch.filter((outgoing) => outgoing.plan === plan).map(({ key }) => key),
          );
      }
      this.listener?.intend(batch);
    }
    let started = 0;
    try {
      for (const outgoing of batch) {
        await this.pool.add(() => this.sendInTurn(outgoing));
        started++;
      }
    } finally {
      for (const outgoing of batch.slice(started)) this.listener?.notStored(outgoing);
    }
  }

  private async sendInTurn(outgoing: OutgoingRecord): Promise<void> {
    const folded = caseBlindHash(outgoing);
    const earlier = this.inFlight.get(folded);
    const sending = earlier
      ? earlier.then(() => this.sender.send(outgoing))
      : this.sender.send(outgoing);
    this.inFlight.set(folded, sending);
    const refusal = await sending;
    if (this.inFlight.get(folded) === sending) this.inFlight.delete(folded);
    if (!refusal) return;

    const { resource } = outgoing.plan.data;
    if (!this.maySucceedLater(outgoing, refusal)) return this.sender.giveUp(outgoing, refusal);
    // A person who is refused with 403 exists already, so nothing waits for them.
    if (refusal.rule !== 'api-forbidden')
      this.inputs.failedParents.add(resource, outgoing.record, 'deferred');
    this.deferred.add(resource.order, { ...this.toSpooled(outgoing), refusal });
  }

  private maySucceedLater({ plan, record }: OutgoingRecord, { rule }: Refusal): boolean {
    const { resource } = plan.data;
    // A client may update a person only once an association links them to its organizations.
    if (rule === 'api-forbidden') return resource.isPerson && !this.isRetrying;
    if (rule !== 'api-unresolved-reference') return false;
    // The API breaks cycles among endpoints by ordering some parents after their children.
    const comesLater = (parent: Resource) =>
      parent !== resource &&
      parent.order >= resource.order &&
      this.plans.some(({ data }) => data.resource === parent);
    return (
      parentsIn(resource, record.value).some((parent) => comesLater(parent.resource)) ||
      this.inputs.failedParents
        .of(resource, record.value)
        .some(({ failure }) => failure.why === 'deferred')
    );
  }

  /** Retries the deferred records for as long as the previous round delivered something. */
  private async retryDeferred(): Promise<void> {
    this.isRetrying = true;
    for (let seen = 0; this.deferred.size > 0 && this.sender.deliveredCount > seen; ) {
      seen = this.sender.deliveredCount;
      const round = this.deferred;
      this.deferred = new Spool();
      await this.pool.drain(() => this.sendByRank(round)).finally(() => round.close());
    }
    for (const { item } of this.deferred) {
      if (item.refusal) await this.sender.giveUp(this.fromSpooled(item), item.refusal);
    }
  }

  private toSpooled({
    plan,
    key,
    record: { file, line, ordinal, text },
  }: OutgoingRecord): SpooledRecord {
    return { plan: this.plans.indexOf(plan), key, file, line, ordinal, text };
  }

  private fromSpooled({
    plan: index,
    key,
    file,
    line,
    ordinal,
    text,
  }: SpooledRecord): OutgoingRecord {
    const plan = this.plans[index] as Plan;
    const value = parseRecord(plan.data.resource, text);
    return { plan, key, record: { file, line, ordinal, text, value, problem: undefined } };
  }
}

/** A cheap hash of a key that ignores letter case. Keys that collide merely wait for each other. */
function caseBlindHash({ plan, record }: OutgoingRecord): number {
  const { key, keyDoubt } = plan.data.resource;
  let hash = 0;
  for (const field of keyDoubt?.certain ?? key) {
    const value = readField(field, record.value) ?? record.ordinal;
    if (typeof value === 'number') hash = Math.imul(hash, 1_000_003) + (value | 0);
    else if (typeof value === 'string') {
      // Descriptors differ only at their end.
      const text = (field.scalar.descriptor ? value.slice(-12) : value).toLowerCase();
      for (let at = 0; at < text.length; at++) hash = Math.imul(hash, 31) + text.charCodeAt(at);
    }
  }
  return hash >> 0;
}
