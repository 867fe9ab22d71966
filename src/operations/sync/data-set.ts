import { relative } from 'node:path';
import { CONTENT_WORDS, fromHex, toHex } from '../../keys/digest.js';
import { Marks } from '../../keys/marks.js';
import { withoutExtension } from '../../records/folder.js';
import type { Connection } from '../../run/connect.js';
import { type Claim, Claims, NO_FILE } from '../../state/claims.js';
import type { Ledger } from '../../state/ledger.js';
import { safe, say } from '../../text/message.js';
import { plural } from '../../text/words.js';
import { meaningDigest } from '../comparison.js';
import type { RecordTable } from '../record-table.js';
import type { Parcel } from '../send/courier.js';
import type { Follower } from '../send/load.js';
import { Fate, type Plan } from '../send/plan.js';

/** A record that this data set may have delivered and that its files no longer hold. */
export interface Leaver extends Claim {
  /** It was certainly delivered. */
  isClaimed: boolean;
  /** The digests of versions whose delivery is in doubt. */
  meanings: string[];
}

export interface Holdings {
  plan: Plan;
  claims: Claims;
  /** How many records were claimed before this run. */
  claimedBefore: number;
  leavers: Leaver[];
  /** The keys in the files. It is large, and is kept only where something has left. */
  table?: RecordTable;
  /** The ledger's number for each of the endpoint's files. */
  fileIds: Map<string, number>;
}

/** Follows a load, and keeps the ledger's account of which records belong to this data set. */
export class DataSet implements Follower {
  readonly holdings = new Map<Plan, Holdings>();
  private readonly id: number;
  /** The intents that this run has saved and not yet heard about. */
  private readonly open = new Map<Parcel, string>();

  constructor(
    private readonly connection: Connection,
    private readonly ledger: Ledger,
    name: string,
    private readonly dryRun: boolean,
  ) {
    this.id = ledger.idOfName(name);
  }

  planned(plan: Plan, table: RecordTable): void {
    const { ledger } = this;
    const claims = new Claims(ledger.store, ledger.of(plan.data.resource).endpoint, this.id);
    const fileIds = new Map(
      plan.data.files.map((file) => [file, ledger.idOfName(this.nameOf(file))]),
    );
    const holdings: Holdings = { plan, claims, fileIds, claimedBefore: 0, leavers: [] };
    this.holdings.set(plan, holdings);

    const fileAt = (row: number) => fileIds.get(fileOf(plan, table.ordinalAt(row))) ?? NO_FILE;
    const leavers = new Map<string, Leaver>();
    const filesAccountedFor = new Set([NO_FILE, ...fileIds.values()]);
    const upToDate = new Marks();
    const leaverFor = ({ key, file }: Claim) => {
      const leaver = leavers.get(key) ?? { key, file, isClaimed: false, meanings: [] };
      leavers.set(key, leaver);
      return leaver;
    };
    for (const claim of claims.all()) {
      holdings.claimedBefore++;
      const row = table.find(fromHex(claim.key));
      if (row < 0) leaverFor(claim).isClaimed = true;
      else if (claim.file === fileAt(row)) upToDate.set(row, 1);
      else filesAccountedFor.add(claim.file);
    }
    for (const intent of claims.intents()) {
      if (table.find(fromHex(intent.key)) < 0) leaverFor(intent).meanings.push(intent.meaning);
    }
    holdings.leavers = this.outsideMissingFiles([...leavers.values()], filesAccountedFor);
    if (holdings.leavers.length > 0) holdings.table = table;
    if (this.dryRun) return;

    const present = [NO_FILE, ...fileIds.values()];
    for (const { key, file } of holdings.leavers) if (!present.includes(file)) claims.detach(key);
    for (let row = 0; row < table.size; row++) {
      const isThere = plan.fates.get(table.ordinalAt(row)) === Fate.unchanged;
      if (isThere && !upToDate.get(row)) claims.claim({ key: table.keyAt(row), file: fileAt(row) });
    }
  }

  intend(parcels: Parcel[]): void {
    if (parcels.length === 0) return;
    this.ledger.store.now(() => {
      for (const parcel of parcels) {
        const digest = meaningDigest(
          this.connection,
          parcel.plan.data.resource,
          parcel.record.value,
        );
        const meaning = toHex(digest, CONTENT_WORDS);
        if (this.claimsOf(parcel)?.intend(this.claimOf(parcel), meaning))
          this.open.set(parcel, meaning);
      }
    });
  }

  delivered(parcel: Parcel): void {
    this.open.delete(parcel);
    this.claimsOf(parcel)?.claim(this.claimOf(parcel));
  }

  withdrawn(parcel: Parcel): void {
    const meaning = this.open.get(parcel);
    this.open.delete(parcel);
    if (meaning) this.claimsOf(parcel)?.withdraw(parcel.key, meaning);
  }

  /** A file that is gone deletes nothing, unless some of its records show that it was only renamed. */
  private outsideMissingFiles(leavers: Leaver[], filesAccountedFor: Set<number>): Leaver[] {
    const spared = leavers.filter(({ file }) => !filesAccountedFor.has(file));
    for (const id of new Set(spared.map(({ file }) => file))) {
      const records = plural(spared.filter(({ file }) => file === id).length, 'record');
      this.connection.monitor.warn(
        say`The file for ${safe(this.ledger.nameOf(id) ?? '')} is missing, so its ${safe(records)} are kept. An empty file of that name deletes them.`,
      );
    }
    return leavers.filter(({ file }) => filesAccountedFor.has(file));
  }

  private nameOf(file: string): string {
    return withoutExtension(relative(this.connection.config.data_dir, file))
      .replaceAll('\\', '/')
      .toLowerCase();
  }

  private claimsOf({ plan }: Parcel): Claims | undefined {
    return this.holdings.get(plan)?.claims;
  }

  private claimOf({ plan, key, record }: Parcel): Claim {
    return { key, file: this.holdings.get(plan)?.fileIds.get(record.file) ?? NO_FILE };
  }
}

function fileOf({ fileStarts }: Plan, ordinal: number): string {
  return fileStarts.findLast((start) => start.ordinal <= ordinal)?.file ?? '';
}
