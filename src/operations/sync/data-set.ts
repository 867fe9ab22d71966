import { CONTENT_WORDS, toHex } from '../../keys/digest.js';
import type { Connection } from '../../run/connect.js';
import type { Claim } from '../../state/claims.js';
import { type DataSetRow, DataSets } from '../../state/data-sets.js';
import type { Ledger } from '../../state/ledger.js';
import { meaningDigest } from '../comparison.js';
import type { RecordTable } from '../record-table.js';
import type { Parcel } from '../send/courier.js';
import type { Follower } from '../send/load.js';
import type { Plan } from '../send/plan.js';
import { Holdings } from './holdings.js';

/** Follows a load, and keeps the ledger's account of which records belong to this data set. */
export class DataSet implements Follower {
  readonly dataSets: DataSets;
  /** As it stood before this run. */
  readonly row: DataSetRow;
  private readonly byPlan = new Map<Plan, Holdings>();
  /** The intents that this run has saved and not yet heard about. */
  private readonly open = new Map<Parcel, string>();

  constructor(
    private readonly connection: Connection,
    private readonly ledger: Ledger,
    name: string,
  ) {
    this.dataSets = new DataSets(ledger.store);
    const [api, nameId] = [ledger.api, ledger.idOfName(name)];
    this.row = connection.isDryRun
      ? this.dataSets.peek(api, nameId)
      : this.dataSets.beginSync(api, nameId, ledger.folder);
  }

  /** Whether another data set at this URL has the same name or the same folder. */
  isInPlaceOf(other: DataSetRow): boolean {
    const { row, ledger } = this;
    if (other.url !== row.url) return false;
    return other.nameId === row.nameId || (other.folder ?? other.nameId) === ledger.folder;
  }

  get holdings(): Holdings[] {
    return [...this.byPlan.values()];
  }

  planned(plan: Plan, table: RecordTable): void {
    const { ledger, row, connection } = this;
    this.byPlan.set(
      plan,
      new Holdings(plan, table, ledger, row.nameId, connection.config.data_dir),
    );
  }

  intend(parcels: Parcel[]): void {
    if (parcels.length === 0) return;
    this.ledger.store.now(() => {
      for (const parcel of parcels) {
        const { plan, record } = parcel;
        const digest = meaningDigest(this.connection, plan.data.resource, record.value);
        const meaning = toHex(digest, CONTENT_WORDS);
        const isNew = this.byPlan.get(plan)?.claims.intend(this.claimOf(parcel), meaning);
        if (isNew) this.open.set(parcel, meaning);
      }
    });
  }

  delivered(parcel: Parcel): void {
    this.open.delete(parcel);
    this.byPlan.get(parcel.plan)?.claims.claim(this.claimOf(parcel));
  }

  withdrawn(parcel: Parcel): void {
    const meaning = this.open.get(parcel);
    this.open.delete(parcel);
    if (meaning) this.byPlan.get(parcel.plan)?.claims.withdraw(parcel.key, meaning);
  }

  private claimOf({ plan, key, record }: Parcel): Claim {
    return { key, file: (this.byPlan.get(plan) as Holdings).idOfFile(record.file) };
  }
}
