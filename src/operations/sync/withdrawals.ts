import { inParallel } from '../../api/pool.js';
import type { Row } from '../../api/rows.js';
import { CONTENT_WORDS, fromHex, toHex } from '../../keys/digest.js';
import type { Resource } from '../../model/types.js';
import type { Connection } from '../../run/connect.js';
import { readCollection } from '../collection.js';
import { meaningDigest } from '../comparison.js';
import { doomedOf, readById } from '../delete/by-id.js';
import type { Deletion } from '../delete/deletion.js';
import { reportUnreadable } from '../read-failure.js';
import type { Holdings, Leaver } from './data-set.js';
import { notDeleted, type Reason } from './not-deleted.js';

/** A record that has left the files, with what the ledger knows of its row. */
interface Withdrawal extends Leaver {
  id: string | undefined;
  hasOldKey: boolean;
  /** An earlier run may have deleted it, or never have delivered it. */
  mayBeAbsent: boolean;
}

/** Finds the rows behind the records that have left one endpoint's files, and lists them for deletion. */
export class Withdrawals {
  private readonly resource: Resource;
  /** Every key that the ledger has for each id. On SQL Server, each spelling is one. */
  private readonly keysById = new Map<string, string[]>();
  /** Those without an id that still leads to them, by key. */
  private readonly toSearch = new Map<string, Withdrawal>();
  private readonly released: string[] = [];
  private readonly forgotten: string[] = [];

  constructor(
    private readonly connection: Connection,
    private readonly holdings: Holdings,
    private readonly deletion: Deletion,
  ) {
    this.resource = holdings.plan.data.resource;
  }

  async collect(): Promise<void> {
    const { connection, resource, deletion } = this;
    const withdrawals = this.withdrawals();
    if (withdrawals.length === 0) return;
    const obstacle = this.obstacle();
    if (obstacle) return withdrawals.forEach(() => void this.skip(obstacle));

    const ids = withdrawals.flatMap(({ id }) => id ?? []);
    for (const { id, key } of this.holdings.plan.deliveries.holdersOf(ids)) {
      this.keysById.set(id, [...(this.keysById.get(id) ?? []), key]);
    }
    try {
      await inParallel(withdrawals, connection.pager.concurrency, (each) => this.locate(each));
      if (this.toSearch.size > 0) await this.searchByKey();
    } catch (error) {
      deletion.list.clear(resource);
      reportUnreadable(deletion.tally, resource, error);
    }
  }

  /** Gives up the claims on the records that are gone already, or are not this data set's to delete. */
  settleClaims(): void {
    const { claims, plan } = this.holdings;
    for (const key of this.released) claims.release(key);
    for (const key of this.forgotten) plan.deliveries.forgetDeleted(key);
  }

  /** Leaves out those whose claim has moved to a new key meanwhile. */
  private withdrawals(): Withdrawal[] {
    const { leavers, claims, plan } = this.holdings;
    return leavers
      .filter(({ key }) => claims.has(key))
      .map((leaver) => {
        const entry = plan.deliveries.find(leaver.key);
        // A dry run has not marked the entries.
        const hasOldKey = !!entry?.hasOldKey || plan.keyHistory !== 'same key';
        const id = (leaver.isClaimed && entry?.serverId) || undefined;
        return { ...leaver, id, hasOldKey, mayBeAbsent: !leaver.isClaimed || !!entry?.inDoubt };
      });
  }

  private obstacle(): Reason | undefined {
    if (this.resource.keyDoubt) return 'unsureKey';
    return this.holdings.plan.keyless > 0 ? 'keyless' : undefined;
  }

  private async locate(withdrawal: Withdrawal): Promise<void> {
    const { key, id } = withdrawal;
    const keys = this.keysById.get(id ?? '') ?? [key];
    if (keys.some((each) => this.isInFiles(each))) return this.release(key, 'respelt');
    if (keys.some((each) => this.holdings.claims.isClaimedByOthers(each))) {
      return this.release(key, 'shared');
    }
    const row = id ? await readById(this.connection, this.resource, id) : 'gone';
    this.connection.monitor.advance(this.resource.name, 1);
    if (row === 'hidden')
      this.deletion.list.add(this.resource, { id: `${id}`, key, label: `id ${id}` });
    else if (row === 'gone') this.withoutRow(withdrawal);
    else this.withRow(withdrawal, row, keys);
  }

  private withRow({ key, hasOldKey }: Withdrawal, row: Row, keys: string[]): void {
    const doomed = doomedOf(this.resource, row);
    const isOurs = hasOldKey || keys.includes(doomed.key);
    if (isOurs && this.isInFiles(doomed.key)) {
      // It has only been given a new key, and has not left the files.
      this.released.push(key);
    } else if (isOurs && this.holdings.claims.isClaimedByOthers(doomed.key)) {
      this.release(key, 'shared', doomed.label);
    } else if (isOurs) {
      this.deletion.list.add(this.resource, { ...doomed, key }, row.value);
    } else {
      this.forget(key, 'rekeyed', doomed.label);
    }
  }

  private withoutRow(withdrawal: Withdrawal): void {
    const { key, id, isClaimed, hasOldKey, meanings } = withdrawal;
    // With its id gone, a row of the same key is someone else's, unless a send of ours is in doubt.
    const isFoundByKey = isClaimed && !id && !hasOldKey;
    if (isFoundByKey || meanings.length > 0) {
      this.toSearch.set(key, { ...withdrawal, isClaimed: isFoundByKey });
    } else if (id) {
      this.absent(withdrawal);
    } else {
      this.forget(key, 'unknownId');
    }
  }

  private absent({ key, mayBeAbsent }: Withdrawal): void {
    if (mayBeAbsent) this.forgotten.push(key);
    else this.forget(key, 'gone');
  }

  private async searchByKey(): Promise<void> {
    const { connection, resource, toSearch } = this;
    const unfound = new Map(toSearch);
    const take = (rows: Row[]) => {
      for (const row of rows) {
        const doomed = doomedOf(resource, row);
        const withdrawal = toSearch.get(doomed.key);
        if (!withdrawal || !row.id) continue;
        const meaning = toHex(meaningDigest(connection, resource, row.value), CONTENT_WORDS);
        if (!withdrawal.isClaimed && !withdrawal.meanings.includes(meaning)) continue;
        this.deletion.list.add(resource, doomed, row.value);
        unfound.delete(doomed.key);
      }
    };
    await readCollection(connection, { resource }, { take, restart() {} });
    for (const withdrawal of unfound.values()) this.absent(withdrawal);
  }

  private isInFiles(key: string): boolean {
    return (this.holdings.table?.find(fromHex(key)) ?? -1) >= 0;
  }

  private release(key: string, reason: Reason, label?: string): void {
    this.released.push(key);
    this.skip(reason, label);
  }

  private forget(key: string, reason: Reason, label?: string): void {
    this.forgotten.push(key);
    this.skip(reason, label);
  }

  private skip(reason: Reason, label?: string): void {
    const { tally } = this.deletion;
    tally.of(this.resource.name).skipped++;
    tally.report(this.resource.name, {}, notDeleted(reason, label));
  }
}
