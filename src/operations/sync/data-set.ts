import { CONTENT_WORDS, toHex } from '../../keys/digest.js';
import type { Claim } from '../../state/claims.js';
import { type DataSetRow, DataSets } from '../../state/data-sets.js';
import type { Ledger } from '../../state/ledger.js';
import type { Connection } from '../../workspace/connect.js';
import { meaningDigest } from '../comparison.js';
import type { RecordTable } from '../record-table.js';
import type { Plan } from '../send/plan.js';
import type { LoadListener } from '../send/planner.js';
import type { OutgoingRecord } from '../send/record-sender.js';
import { EndpointClaims } from './endpoint-claims.js';

/** Listens to a load, and keeps the ledger's claims on the records that belong to this data set. */
export class DataSet implements LoadListener {
  readonly dataSets: DataSets;
  /** The data set's ledger row as it was before this run. */
  readonly row: DataSetRow;
  private readonly byPlan = new Map<Plan, EndpointClaims>();
  /** The intents that this run has saved and whose sends have no known outcome yet. */
  private readonly open = new Map<OutgoingRecord, string>();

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

  get endpointClaims(): EndpointClaims[] {
    return [...this.byPlan.values()];
  }

  planned(plan: Plan, table: RecordTable): void {
    const { ledger, row, connection } = this;
    this.byPlan.set(
      plan,
      new EndpointClaims(plan, table, ledger, row.nameId, connection.config.data_dir),
    );
  }

  intend(batch: OutgoingRecord[]): void {
    if (batch.length === 0) return;
    this.ledger.store.now(() => {
      for (const outgoing of batch) {
        const { plan, record } = outgoing;
        const digest = meaningDigest(this.connection, plan.data.resource, record.value);
        const meaning = toHex(digest, CONTENT_WORDS);
        const isNew = this.byPlan.get(plan)?.claims.intend(this.claimOf(outgoing), meaning);
        if (isNew) this.open.set(outgoing, meaning);
      }
    });
  }

  delivered(outgoing: OutgoingRecord): void {
    this.open.delete(outgoing);
    this.byPlan.get(outgoing.plan)?.claims.claim(this.claimOf(outgoing));
  }

  notStored(outgoing: OutgoingRecord): void {
    const meaning = this.open.get(outgoing);
    this.open.delete(outgoing);
    if (meaning) this.byPlan.get(outgoing.plan)?.claims.dropIntent(outgoing.key, meaning);
  }

  private claimOf({ plan, key, record }: OutgoingRecord): Claim {
    return { key, file: (this.byPlan.get(plan) as EndpointClaims).idOfFile(record.file) };
  }
}
