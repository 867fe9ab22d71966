import type { RowsById } from '../../api/by-id.js';
import type { Row } from '../../api/rows.js';
import { identityDigest, toHex } from '../../keys/digest.js';
import { labelOf } from '../../model/key.js';
import type { Resource } from '../../model/types.js';
import type { Doomed } from './doomed.js';

export function doomedOf(resource: Resource, { id = '', value }: Row): Doomed {
  return {
    id,
    key: toHex(identityDigest(resource, value)),
    label: labelOf(resource, value) || `id ${id}`,
  };
}

/** The row to delete for a ledger entry, unless it is gone or has been given another key. */
export async function confirmId(
  rows: RowsById,
  resource: Resource,
  { id, key }: { id: string; key: string },
): Promise<{ doomed: Doomed; row: Row | undefined } | undefined> {
  const row = await rows.read(id);
  if (row === 'gone') return undefined;
  if (row === 'hidden') return { doomed: { id, key, label: `id ${id}` }, row: undefined };
  const doomed = doomedOf(resource, row);
  return doomed.key === key ? { doomed, row } : undefined;
}
