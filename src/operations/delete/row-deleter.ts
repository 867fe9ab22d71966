import { RowsById } from '../../api/by-id.js';
import type { Outcome } from '../../api/http.js';
import { Pool } from '../../api/pool.js';
import { changedNothing, writeRefusal } from '../../api/receipts.js';
import { problemsOf, type Refusal } from '../../api/refusal.js';
import { ReadFailure } from '../../api/rows.js';
import type { Tally } from '../../findings/tally.js';
import { parentsOf } from '../../model/order.js';
import type { Resource } from '../../model/types.js';
import type { Deliveries } from '../../state/deliveries.js';
import type { Ledger } from '../../state/ledger.js';
import { PythonState } from '../../state/python-state.js';
import { Spool } from '../../state/spool.js';
import { say } from '../../text/message.js';
import type { Connection } from '../../workspace/connect.js';
import type { DeleteList, RowToDelete } from './delete-list.js';

interface Blocked {
  resource: string;
  toDelete: RowToDelete;
  refusal: Refusal;
}

const IDS_PER_QUERY = 100_000;
/** How long after our own timeout a server may still carry a request out. */
const LATE_REQUEST_MS = 60_000;

/** Deletes the rows of a list, children first, and keeps the ledger in step. */
export class RowDeleter {
  /** The keys of the rows that could not be deleted. */
  readonly failedKeys = new Set<string>();
  private readonly pool: Pool;
  private blocked = new Spool<Blocked>();
  private deletedCount = 0;
  private readonly readers = new Map<Resource, RowsById>();
  /**
   * By server id, the other keys that the ledger has for a row, such as an old key or another
   * spelling.
   */
  private readonly otherKeys = new Map<string, string[]>();

  constructor(
    private readonly connection: Connection,
    private readonly ledger: Ledger,
    private readonly tally: Tally,
    private readonly list: DeleteList,
  ) {
    this.pool = new Pool(connection.pager.concurrency);
  }

  async run(): Promise<void> {
    try {
      await this.pool.drain(() => this.deleteAll());
      await this.retryBlocked();
    } finally {
      this.blocked.close();
    }
  }

  private async deleteAll(): Promise<void> {
    let previous = { order: Number.NaN, rank: 0 };
    for (const resource of this.list.resources()) {
      if (resource.isDescriptor) this.connection.descriptors.forget(resource);
      this.findOtherKeys(resource);
      for (const { rank, items } of this.list.batchesOf(resource)) {
        if (resource.order !== previous.order || rank !== previous.rank) await this.pool.settle();
        previous = { order: resource.order, rank };
        await this.deleteBatch(resource, items);
      }
    }
  }

  private findOtherKeys(resource: Resource): void {
    const deliveries = this.ledger.of(resource);
    const keyById = new Map<string, string>();
    const ask = () => {
      for (const { id, key } of deliveries.holdersOf([...keyById.keys()])) {
        if (key !== keyById.get(id))
          this.otherKeys.set(id, [...(this.otherKeys.get(id) ?? []), key]);
      }
      keyById.clear();
    };
    for (const { items } of this.list.batchesOf(resource)) {
      for (const { id, key } of items) keyById.set(id, key);
      if (keyById.size >= IDS_PER_QUERY) ask();
    }
    ask();
  }

  private entriesOf({ id, key }: RowToDelete): { key: string; id: string }[] {
    return [key, ...(this.otherKeys.get(id) ?? [])].map((each) => ({ key: each, id }));
  }

  private async deleteBatch(resource: Resource, batch: RowToDelete[]): Promise<void> {
    const { ledger, connection } = this;
    const rows = batch.flatMap((toDelete) => this.entriesOf(toDelete));
    const keys = rows.map(({ key }) => key);
    const deliveries = ledger.of(resource);
    const until = Date.now() + connection.config.connection.timeout * 1000 + LATE_REQUEST_MS;
    deliveries.announceDeletes(rows, until);
    PythonState.of(ledger, resource, (text) => connection.monitor.warn(text))?.retire(keys);
    for (const toDelete of batch)
      await this.pool.add(() => this.deleteOne(resource, toDelete, deliveries));
  }

  private async deleteOne(
    resource: Resource,
    toDelete: RowToDelete,
    deliveries: Deliveries,
  ): Promise<void> {
    const outcome = await this.connection.client.delete(resource, toDelete.id);
    const entries = this.entriesOf(toDelete);
    if (outcome.status === 204 || (await this.isGone(resource, toDelete, outcome))) {
      if (outcome.status !== 404) this.count(resource, 'succeeded', outcome.status);
      else if (outcome.wasRetried) this.count(resource, 'succeeded');
      else this.skipAbsent(resource, toDelete);
      this.deletedCount++;
      for (const { key } of entries) deliveries.forgetDeleted(key);
      return;
    }
    // After a timeout the server may still carry out the DELETE, so the entries stay in doubt.
    if (outcome.status !== 0 && outcome.status !== 504) {
      for (const entry of entries) deliveries.deleteRefused(entry, changedNothing(outcome));
    }
    const refusal = writeRefusal(outcome);
    const mayGoLater = refusal.rule === 'api-dependent-item' && this.hasLateChildren(resource);
    if (mayGoLater) this.blocked.add(-resource.order, { resource: resource.id, toDelete, refusal });
    else this.fail(resource, toDelete, refusal);
  }

  /** The API answers a DELETE with 204. A 404 or a 200 may be a gateway's, and is checked. */
  private async isGone(resource: Resource, { id }: RowToDelete, reply: Outcome): Promise<boolean> {
    if (reply.status !== 404 && reply.status !== 200) return false;
    const reader = this.readers.get(resource) ?? new RowsById(this.connection.pager, resource);
    this.readers.set(resource, reader);
    try {
      if (reply.status === 200) return (await reader.read(id)) === 'gone';
      return (await reader.despite404(id, reply)) === undefined;
    } catch (error) {
      if (error instanceof ReadFailure) return false;
      throw error;
    }
  }

  private skipAbsent(resource: Resource, toDelete: RowToDelete): void {
    const summary = say`Someone else has deleted it meanwhile`;
    const message = `${summary}: ${toDelete.label}`;
    this.count(resource, 'skipped');
    this.tally.report(resource.name, toDelete, {
      rule: 'not-found',
      severity: 'warning',
      summary,
      message,
    });
  }

  /** Where the API has broken a cycle, some children are deleted after their parents. */
  private hasLateChildren(resource: Resource): boolean {
    return this.list
      .resources()
      .some((other) => other.order <= resource.order && parentsOf(other, 'all').includes(resource));
  }

  /** Retries the rows that other rows referred to. It stops after a round that deletes nothing. */
  private async retryBlocked(): Promise<void> {
    const resourceOf = ({ resource }: Blocked) =>
      this.connection.model.resources.get(resource) as Resource;
    for (let seen = 0; this.blocked.size > 0 && this.deletedCount > seen; ) {
      seen = this.deletedCount;
      const round = this.blocked;
      this.blocked = new Spool();
      const again = async () => {
        for (const { item } of round) await this.deleteBatch(resourceOf(item), [item.toDelete]);
      };
      await this.pool.drain(again).finally(() => round.close());
    }
    for (const { item } of this.blocked) this.fail(resourceOf(item), item.toDelete, item.refusal);
  }

  private fail(resource: Resource, toDelete: RowToDelete, refusal: Refusal): void {
    this.count(resource, 'failed');
    this.failedKeys.add(toDelete.key);
    for (const problem of problemsOf(refusal)) {
      // A row that comes from no file has no line to show, so the message names its key.
      const message = toDelete.file ? problem.message : `${toDelete.label}: ${problem.message}`;
      this.tally.report(resource.name, toDelete, { ...problem, message, value: toDelete.label });
    }
  }

  private count(
    { name }: Resource,
    outcome: 'succeeded' | 'skipped' | 'failed',
    status?: number,
  ): void {
    this.connection.monitor.advance(name, 1);
    this.tally.settle(name, outcome, status);
  }
}
