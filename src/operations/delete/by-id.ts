import { ReadFailure, type Row, rowFrom } from '../../api/rows.js';
import { tryParseJson } from '../../json/parse.js';
import { isObject } from '../../json/value.js';
import { identityDigest, toHex } from '../../keys/digest.js';
import { labelOf } from '../../model/key.js';
import type { Resource } from '../../model/types.js';
import type { Connection } from '../../run/connect.js';
import { say } from '../../text/message.js';
import type { Doomed } from './doomed.js';

export function doomedOf(resource: Resource, { id = '', value }: Row): Doomed {
  return {
    id,
    key: toHex(identityDigest(resource, value)),
    label: labelOf(resource, value) || `id ${id}`,
  };
}

/**
 * The row behind an id from the ledger. A person without an association is `hidden`: they cannot be
 * read, but their key cannot change, so the id still holds. Throws `ReadFailure` if the API will not say.
 */
export async function readById(
  { client }: Connection,
  resource: Resource,
  id: string,
): Promise<Row | 'gone' | 'hidden'> {
  const outcome = await client.getById(resource, id);
  if (outcome.status === 404) return 'gone';
  if (outcome.status === 403 && resource.isPerson && !resource.keyCanChange) return 'hidden';
  if (outcome.status !== 200) throw new ReadFailure(outcome);
  if (!isObject(tryParseJson(outcome.body)))
    throw ReadFailure.because(say`The reply is not a record.`);
  return { ...rowFrom(outcome.body), id };
}

/** The row to delete for a ledger entry, unless it is gone or has been given another key. */
export async function confirmId(
  connection: Connection,
  resource: Resource,
  id: string,
  key: string,
): Promise<Doomed | undefined> {
  const row = await readById(connection, resource, id);
  if (row === 'gone') return undefined;
  const doomed = row === 'hidden' ? { id, key, label: `id ${id}` } : doomedOf(resource, row);
  return doomed.key === key ? doomed : undefined;
}
