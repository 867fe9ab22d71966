import { ReadFailure, type Row, rowFrom } from '../../api/rows.js';
import { tryParseJson } from '../../json/parse.js';
import { isObject, type JsonObject } from '../../json/value.js';
import { identityDigest, toHex } from '../../keys/digest.js';
import { labelOf } from '../../model/key.js';
import type { Resource } from '../../model/types.js';
import type { Connection } from '../../run/connect.js';
import type { Doomed } from './doomed.js';

export function doomedOf(resource: Resource, { id = '', value }: Row): Doomed {
  return {
    id,
    key: toHex(identityDigest(resource, value)),
    label: labelOf(resource, value) || `id ${id}`,
  };
}

/**
 * Checks that an id from the ledger still belongs to the key that it was given for. Undefined if the
 * row is gone or has become another. Throws `ReadFailure` if the API will not say.
 */
export async function confirmId(
  { client }: Connection,
  resource: Resource,
  id: string,
  key: string,
): Promise<{ doomed: Doomed; record: JsonObject | undefined } | undefined> {
  const outcome = await client.getById(resource, id);
  if (outcome.status === 404) return undefined;
  // A person without an association cannot be read. Their key cannot change, so the id still holds.
  if (outcome.status === 403 && resource.isPerson && !resource.keyCanChange) {
    return { doomed: { id, key, label: `id ${id}` }, record: undefined };
  }
  if (outcome.status !== 200) throw new ReadFailure(outcome);
  if (!isObject(tryParseJson(outcome.body)))
    throw ReadFailure.because('The reply is not a record.');
  const row = rowFrom(outcome.body);
  const doomed = { ...doomedOf(resource, row), id };
  return doomed.key === key ? { doomed, record: row.value } : undefined;
}
