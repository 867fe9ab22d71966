import { Lookup } from '../../api/lookup.js';
import { keyHex } from '../../keys/digest.js';
import { type Key, keyText, readKey } from '../../model/key.js';
import type { Resource } from '../../model/types.js';
import type { Connection } from '../../workspace/connect.js';
import { readData } from '../../workspace/data-folder.js';
import type { Plan } from '../send/plan.js';

export function caseBlindKey(resource: Resource, key: Key): string {
  return keyText(resource.key, key).toLowerCase();
}

/**
 * Finds the rows that a record in the files may hold under another letter case, where the ledger
 * lacks the ids that would tell. `idsByKey` has the rows in question by `caseBlindKey`.
 */
export async function heldByCaseVariants(
  connection: Connection,
  { data, deliveries }: Plan,
  idsByKey: Map<string, string[]>,
): Promise<Set<string>> {
  const { resource } = data;
  const lookup = new Lookup(connection.pager, resource);
  const held = new Set<string>();

  /**
   * Finds the id of the row with exactly this spelling. Such a row, beside a case variant, shows
   * that the server tells letter cases apart.
   */
  async function ownIdOf(key: Key): Promise<string | undefined> {
    const known = deliveries.find(keyHex(resource, key))?.serverId;
    if (known) return known;
    const wanted = keyText(resource.key, key);
    const rows = (await lookup.ask(key)) ?? [];
    return rows.find(
      ({ value }) => keyText(resource.key, readKey(resource, value) ?? []) === wanted,
    )?.id;
  }

  for await (const records of readData(connection, data)) {
    for (const { value } of records) {
      const key = value && readKey(resource, value);
      const ids = key && idsByKey.get(caseBlindKey(resource, key));
      if (!key || !ids) continue;
      const own = await ownIdOf(key);
      const shared = ids.filter((id) => own === undefined || own === id);
      for (const id of shared) held.add(id);
      // The shared row may hold the withdrawn record's content, so the next run sends this record
      // again.
      if (shared.length > 0) deliveries.doubt([keyHex(resource, key)]);
    }
  }
  return held;
}
