import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { Row } from '../../api/rows.js';
import { asText } from '../../json/value.js';
import { keyDigest, toHex } from '../../keys/digest.js';
import { readSureKey } from '../../model/key.js';
import type { Resource } from '../../model/types.js';
import type { LineIdentity } from '../../state/bookmarks.js';

/** Two keys with one digest would only cost a full fetch, so 64 bits are plenty. */
const KEY_WORDS_KEPT = 2;

export function identityOf(resource: Resource, { id = '', value }: Row): LineIdentity {
  const key = readSureKey(resource, value);
  // Before 6.1 there is no date, but an ODS makes its ETags from one.
  const written = Date.parse(asText(value._lastModifiedDate) ?? '') || Number(value._etag);
  return [
    id,
    key ? toHex(keyDigest(resource, key), KEY_WORDS_KEPT) : '',
    Number.isFinite(written) ? written : 0,
  ];
}

/**
 * Hashes a file's content, since a copy or an edit can keep its size and time. Empty if the file
 * cannot be read.
 */
export async function contentStamp(path: string): Promise<string> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path)) hash.update(chunk);
  } catch {
    return '';
  }
  return hash.digest('hex');
}
