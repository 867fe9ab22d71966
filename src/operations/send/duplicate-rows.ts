import { RowsById } from '../../api/by-id.js';
import { ReadFailure } from '../../api/rows.js';
import type { Problem } from '../../findings/finding.js';
import { identityDigest, toHex } from '../../keys/digest.js';
import { say } from '../../text/message.js';
import type { Connection } from '../../workspace/connect.js';
import type { Plan } from './plan.js';

/**
 * Once this many old rows turn out to be gone, the database is taken to have been emptied, and
 * checking stops.
 */
const MOST_GONE = 20;

/**
 * Detects that the API made a new row for a key whose old row it still has, which means that its
 * natural key has more fields than the model's.
 */
export class DuplicateRowCheck {
  private readonly gone = new Map<Plan, number>();

  constructor(private readonly connection: Connection) {}

  /** The ledger's earlier id for a key that has just been given `newId`, if the two differ. */
  replacedId(plan: Plan, key: string, newId: string | undefined): string | undefined {
    if (!plan.hasHistory || plan.keyHistory !== 'same key' || !newId) return undefined;
    if ((this.gone.get(plan) ?? 0) >= MOST_GONE) return undefined;
    const oldId = plan.deliveries.find(key)?.serverId;
    return oldId && oldId !== newId ? oldId : undefined;
  }

  /** If the old row is still there, the ledger keeps track of it, and the problem is returned. */
  async check(plan: Plan, key: string, oldId: string): Promise<Problem | undefined> {
    const { resource } = plan.data;
    const row = await new RowsById(this.connection.pager, resource).read(oldId).catch((error) => {
      if (error instanceof ReadFailure) return 'gone' as const;
      throw error;
    });
    if (typeof row === 'string') this.gone.set(plan, (this.gone.get(plan) ?? 0) + 1);
    if (typeof row === 'string' || toHex(identityDigest(resource, row.value)) !== key)
      return undefined;
    plan.deliveries.keyChanges.keepRow(key, oldId);
    return SECOND_ROW;
  }
}

const summary = say`The API kept the earlier record with this key and made another, so its real key has more parts`;
const SECOND_ROW: Problem = {
  rule: 'unsure-key',
  severity: 'warning',
  summary,
  message: summary,
  hint: say`Run with -w in case the key has changed, or state it in natural_keys.`,
};
