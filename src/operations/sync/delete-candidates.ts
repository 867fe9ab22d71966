import { RowsById } from '../../api/by-id.js';
import { inParallel } from '../../api/pool.js';
import { type Row, rowFrom } from '../../api/rows.js';
import type { Problem } from '../../findings/finding.js';
import { CONTENT_WORDS, toHex } from '../../keys/digest.js';
import { readKey } from '../../model/key.js';
import type { Resource } from '../../model/types.js';
import type { DataSetRow } from '../../state/data-sets.js';
import { Spool } from '../../state/spool.js';
import { say } from '../../text/message.js';
import type { Connection } from '../../workspace/connect.js';
import { readCollection } from '../collection.js';
import { meaningDigest } from '../comparison.js';
import { rowToDeleteOf } from '../delete/by-id.js';
import type { RowToDelete } from '../delete/delete-list.js';
import type { Deletion } from '../delete/deletion.js';
import { problemsOfRead } from '../read-failure.js';
import { caseBlindKey, heldByCaseVariants } from './case-variants.js';
import type { DataSet } from './data-set.js';
import type { EndpointClaims, WithdrawnRecord } from './endpoint-claims.js';
import { claimedBy, notDeleted, type Reason } from './not-deleted.js';

/** A record that has left the files, with what the ledger knows of its row. */
interface DeleteCandidate extends WithdrawnRecord {
  id: string | undefined;
  hasOldKey: boolean;
  /** An earlier run may have deleted it, or never have delivered it. */
  mayBeAbsent: boolean;
}

/**
 * Decides which of the records that have left one endpoint's files may be deleted. A row is listed
 * only once the API has shown it, and neither the files nor another data set hold it.
 */
export class DeleteCandidates {
  /** Whether every candidate could be checked. */
  isComplete = true;
  private readonly resource: Resource;
  private readonly rows: RowsById;
  /** Every key that the ledger has for each id. On SQL Server, each spelling is one. */
  private readonly keysById = new Map<string, string[]>();
  /** The candidates that must be searched for by key, because no known id leads to their row. */
  private readonly toSearch = new Map<string, DeleteCandidate>();
  private readonly found = new Spool<RowToDelete>();
  private readonly claimChanges: (() => void)[] = [];

  constructor(
    private readonly connection: Connection,
    private readonly dataSet: DataSet,
    readonly endpointClaims: EndpointClaims,
    private readonly deletion: Deletion,
  ) {
    this.resource = endpointClaims.plan.data.resource;
    this.rows = new RowsById(connection.pager, this.resource);
  }

  /** Lists the rows for deletion. With an `obstacle`, it only says why none is. */
  async collect(obstacle: Reason | undefined): Promise<void> {
    const candidates = this.candidates();
    if (obstacle && candidates.length > 0) {
      this.isComplete = false;
      for (const _ of candidates) this.skip(notDeleted(obstacle));
      return;
    }
    const ids = candidates.flatMap(({ id }) => id ?? []);
    for (const { id, key } of this.endpointClaims.plan.deliveries.holdersOf(ids)) {
      this.keysById.set(id, [...(this.keysById.get(id) ?? []), key]);
    }
    try {
      await inParallel(candidates, this.connection.pager.concurrency, (each) =>
        this.locate(each).catch((error) => this.fail(error, 1, each.id)),
      );
      await this.searchByKey().catch((error) => this.fail(error, this.toSearch.size));
      await this.listFound().catch((error) => this.fail(error, this.found.size));
    } finally {
      this.found.close();
    }
  }

  /** Gives up the claims on the records that are gone already, or are not this data set's to delete. */
  settleClaims(): void {
    for (const change of this.claimChanges) change();
  }

  /** The withdrawn records, apart from those whose claim has moved to a new key meanwhile. */
  private candidates(): DeleteCandidate[] {
    const { withdrawnRecords, claims, plan } = this.endpointClaims;
    return withdrawnRecords
      .filter(({ key }) => claims.has(key))
      .map((withdrawn) => {
        const entry = plan.deliveries.find(withdrawn.key);
        // A dry run does not set `has_old_key` in the ledger, so the plan is consulted too.
        const hasOldKey = !!entry?.hasOldKey || plan.keyHistory !== 'same key';
        const id = (withdrawn.isClaimed && entry?.serverId) || undefined;
        return {
          ...withdrawn,
          id,
          hasOldKey,
          mayBeAbsent: !withdrawn.isClaimed || !!entry?.inDoubt,
        };
      });
  }

  private async locate(candidate: DeleteCandidate): Promise<void> {
    const { key, id } = candidate;
    const keys = this.keysById.get(id ?? '') ?? [key];
    if (keys.some((each) => this.endpointClaims.isInFiles(each)))
      return this.release(key, 'respelt');
    if (this.leaveToOthers(key, keys, id)) return;
    const row = id ? await this.rows.read(id) : 'gone';
    this.connection.monitor.advance(this.resource.name, 1);
    if (row === 'gone') this.withoutRow(candidate);
    else if (row === 'hidden') this.found.add(0, { id: `${id}`, key, label: `id ${id}` });
    else this.withRow(candidate, row, keys);
  }

  private withRow({ key, id, hasOldKey }: DeleteCandidate, row: Row, keys: string[]): void {
    const toDelete = rowToDeleteOf(this.resource, row);
    if (!hasOldKey && !keys.includes(toDelete.key)) {
      this.forget(key, 'rekeyed', toDelete.label);
    } else if (this.endpointClaims.isInFiles(toDelete.key)) {
      const current = this.endpointClaims.plan.deliveries.find(toDelete.key)?.serverId ?? id;
      // With the same id, it has only been given a new key, and has not left the files.
      if (current === id) this.release(key);
      else this.skip(notDeleted('sameKey', toDelete.label));
    } else if (!this.leaveToOthers(key, [toDelete.key], id)) {
      this.found.add(0, { ...toDelete, key, text: row.text });
    }
  }

  private withoutRow(candidate: DeleteCandidate): void {
    const { key, id, isClaimed, hasOldKey, meanings, mayBeAbsent } = candidate;
    // With its id gone, a row of the same key is someone else's, unless a send of ours is in doubt.
    const isFoundByKey = isClaimed && !id && !hasOldKey;
    if (isFoundByKey || meanings.length > 0) {
      this.toSearch.set(key, { ...candidate, isClaimed: isFoundByKey });
    } else if (id) {
      this.forget(key, mayBeAbsent ? undefined : 'gone');
    } else {
      this.forget(key, 'unknownId');
    }
  }

  private async searchByKey(): Promise<void> {
    const { connection, resource, toSearch } = this;
    if (toSearch.size === 0) return;
    const take = (rows: Row[]) => {
      for (const row of rows) {
        const toDelete = rowToDeleteOf(resource, row);
        const candidate = toSearch.get(toDelete.key);
        if (!candidate || !row.id) continue;
        const meaning = toHex(meaningDigest(connection, resource, row.value), CONTENT_WORDS);
        if (!candidate.isClaimed && !candidate.meanings.includes(meaning)) continue;
        toSearch.delete(toDelete.key);
        this.found.add(0, { ...toDelete, text: row.text });
      }
    };
    await readCollection(connection, { resource }, { take, restart() {} });
    for (const { key, mayBeAbsent } of toSearch.values()) {
      this.forget(key, mayBeAbsent ? undefined : 'gone');
    }
  }

  private async listFound(): Promise<void> {
    const held = await this.heldByFiles();
    const holders = this.holdersOfSearched();
    for (const { item } of this.found) {
      const { text, ...toDelete } = item;
      const others = holders.get(toDelete.id) ?? [];
      if (held.has(toDelete.id)) this.release(toDelete.key, 'respelt', toDelete.label);
      else if (this.leaveToOthers(toDelete.key, others, toDelete.id)) continue;
      else this.deletion.list.add(this.resource, toDelete, text ? rowFrom(text) : undefined);
    }
  }

  /** The ids that the search by key found, and that no candidate's ledger entry gave. */
  private searchedIds(): string[] {
    const ids: string[] = [];
    for (const { item } of this.found) if (!this.keysById.has(item.id)) ids.push(item.id);
    return ids;
  }

  private holdersOfSearched(): Map<string, string[]> {
    const holders = new Map<string, string[]>();
    for (const { id, key } of this.endpointClaims.plan.deliveries.holdersOf(this.searchedIds())) {
      holders.set(id, [...(holders.get(id) ?? []), key]);
    }
    return holders;
  }

  /** The ids among those found that a record in the files holds under another spelling. */
  private async heldByFiles(): Promise<Set<string>> {
    const { connection, resource, endpointClaims } = this;
    const { plan } = endpointClaims;
    const idsAreKnown = this.searchedIds().length === 0 && !plan.deliveries.lacksIds();
    if (this.found.size === 0 || idsAreKnown || connection.isDryRun) return new Set();
    const idsByKey = new Map<string, string[]>();
    for (const { item } of this.found) {
      const key = item.text && readKey(resource, rowFrom(item.text).value);
      const blind = key && caseBlindKey(resource, key);
      if (blind) idsByKey.set(blind, [...(idsByKey.get(blind) ?? []), item.id]);
    }
    return heldByCaseVariants(connection, plan, idsByKey);
  }

  /** Whether another data set claims the row under one of these keys. If so, it is left to that one. */
  private leaveToOthers(key: string, keys: string[], id: string | undefined): boolean {
    const { claims } = this.endpointClaims;
    const { row, dataSets } = this.dataSet;
    const others = keys
      .flatMap((each) => claims.otherClaimants(each, id))
      .map((n) => dataSets.named(n));
    // A data set that has not synced since this one last did may be this one under an old name, so
    // the claim is kept until that one is adopted or forgotten.
    const isInUse = ({ lastSyncAt }: DataSetRow) => (lastSyncAt ?? 0) > (row.lastSyncAt ?? 0);
    const other = others.find(isInUse) ?? others[0];
    if (!other) return false;
    this.skip(claimedBy(other, row, isInUse(other)));
    this.claimChanges.push(() =>
      isInUse(other) ? claims.release(key) : claims.markWithdrawn(key),
    );
    return true;
  }

  private release(key: string, reason?: Reason, label?: string): void {
    this.claimChanges.push(() => {
      this.endpointClaims.claims.release(key);
      // The row now holds another record's content, so this entry must not allow a skip.
      this.endpointClaims.plan.deliveries.doubt([key]);
    });
    if (reason) this.skip(notDeleted(reason, label));
  }

  private forget(key: string, reason: Reason | undefined, label?: string): void {
    this.claimChanges.push(() => this.endpointClaims.plan.deliveries.forgetDeleted(key));
    if (reason) this.skip(notDeleted(reason, label));
  }

  private skip(problem: Problem): void {
    const { tally } = this.deletion;
    tally.of(this.resource.name).skipped++;
    tally.report(this.resource.name, {}, problem);
  }

  /** Reports rows that could not be read back. Their claims stay, so the next sync tries again. */
  private fail(error: unknown, count: number, id?: string): void {
    const { tally } = this.deletion;
    const hint = say`A record that has left the files could not be read back, so it is not deleted. The next sync tries again.`;
    for (const problem of problemsOfRead(error)) {
      const message = id ? `id ${id}: ${problem.message}` : problem.message;
      tally.report(this.resource.name, {}, { ...problem, message, hint });
    }
    tally.of(this.resource.name).failed += count;
    this.isComplete = false;
  }
}
