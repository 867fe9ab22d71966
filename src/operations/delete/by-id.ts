import type { RowsById } from '../../api/by-id.js';
import type { Row } from '../../api/rows.js';
import { identityDigest, toHex } from '../../keys/digest.js';
import { labelOf } from '../../model/key.js';
import type { Resource } from '../../model/types.js';
import type { RowToDelete } from './delete-list.js';

export function rowToDeleteOf(resource: Resource, { id = '', value }: Row): RowToDelete {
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
): Promise<{ toDelete: RowToDelete; row: Row | undefined } | undefined> {
  const row = await rows.read(id);
  if (row === 'gone') return undefined;
  if (row === 'hidden') return { toDelete: { id, key, label: `id ${id}` }, row: undefined };
  const toDelete = rowToDeleteOf(resource, row);
  return toDelete.key === key ? { toDelete, row } : undefined;
}
