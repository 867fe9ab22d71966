import { foldJournal } from './journal.js';
import type { Store } from './store.js';

/** A delivered entry whose server id another key has too. */
export interface SharedIdEntry {
  key: string;
  status: number;
  sentAt: number;
}

const ACCEPTED = 'endpoint = :endpoint AND status BETWEEN 200 AND 299';

/**
 * Finds the groups of keys with one server id. Entries in doubt are mostly old spellings, so a
 * group counts only if two entries are not in doubt, or one was sent in this run.
 */
const GROUPS = `SELECT json_group_array(
    json_object('key', lower(hex(key)), 'status', status, 'sentAt', sent_at)) AS sharers
  FROM deliveries WHERE ${ACCEPTED} AND server_id IN (
    SELECT server_id FROM deliveries WHERE ${ACCEPTED} GROUP BY server_id
    HAVING count(*) > 1 AND (sum(NOT in_doubt) > 1 OR max(sent_at) >= :since))
  GROUP BY server_id`;

/**
 * Finds the keys that the API answered with one id, and so holds as one row. At most one key of
 * each group can count as delivered.
 */
export class SharedIds {
  private readonly since = Date.now();

  constructor(
    private readonly store: Store,
    private readonly endpoint: number,
  ) {}

  /** Each group has its latest send first. Nothing is searched unless ids that may be shared have come in. */
  find(): SharedIdEntry[][] {
    const { store, endpoint, since } = this;
    foldJournal(store);
    if (!store.one('SELECT 1 FROM endpoints WHERE id = ? AND has_new_ids', endpoint)) return [];
    let groups: SharedIdEntry[][] = [];
    store.now(() => {
      groups = store
        .all<{ sharers: string }>(GROUPS, { endpoint, since })
        .map(({ sharers }): SharedIdEntry[] => JSON.parse(sharers))
        .map((group) => group.sort((a, b) => b.sentAt - a.sentAt));
      // `has_new_ids` stays set until a search finds no groups, so a kill cannot lose one.
      if (groups.length === 0) {
        store.run('UPDATE endpoints SET has_new_ids = 0 WHERE id = ?', endpoint);
      }
    });
    return groups;
  }
}

/** The keys whose content a later send has replaced, or may have. */
export function replacedIn([latest, ...earlier]: SharedIdEntry[]): string[] {
  const isTied = latest !== undefined && latest.sentAt === earlier[0]?.sentAt;
  return [...(isTied ? [latest] : []), ...earlier].map(({ key }) => key);
}
