import { createHash } from 'node:crypto';
import { tryParseJson } from '../json/parse.js';
import { asNumber, asObject, asText } from '../json/value.js';
import type { Resource } from '../model/types.js';
import { say } from '../text/message.js';
import type { Client } from './client.js';
import type { Pager } from './pager.js';
import { ReadFailure } from './rows.js';

export interface ChangeVersions {
  oldest: number;
  newest: number;
}

/** Undefined where the API has change queries turned off. */
export async function changeVersions(client: Client): Promise<ChangeVersions | undefined> {
  const { changeQueries } = client.discovery.urls;
  if (!changeQueries) return undefined;
  const reply = await client.getOptional(`${changeQueries}/availableChangeVersions`);
  const body = asObject(reply.status === 200 ? tryParseJson(reply.body) : undefined);
  // Version 5.3 capitalizes the names.
  const newest = asNumber(body.newestChangeVersion ?? body.NewestChangeVersion);
  const oldest = asNumber(body.oldestChangeVersion ?? body.OldestChangeVersion) ?? 0;
  return newest === undefined ? undefined : { oldest, newest };
}

/**
 * The path under a collection that lists a kind of change. The empty path lists inserts and
 * updates.
 */
export type ChangeFeed = '' | '/deletes' | '/keyChanges';

/** Whether a feed has anything after this version. Undefined where the API does not say. */
export async function hasChanges(
  client: Client,
  resource: Resource,
  feed: ChangeFeed,
  version: number,
): Promise<boolean | undefined> {
  const reply = await client.tryToGet(resource, { minChangeVersion: version + 1, limit: 1 }, feed);
  const entries = reply.status === 200 ? tryParseJson(reply.body) : undefined;
  return Array.isArray(entries) ? entries.length > 0 : undefined;
}

/** A digest of the key changes up to this version. It stays the same unless history is rewritten. */
export async function keyChangesUpTo(
  pager: Pager,
  resource: Resource,
  version: number,
): Promise<string> {
  const hash = createHash('sha256');
  if (await hasChanges(pager.client, resource, '/keyChanges', 0)) {
    const listing = { resource, below: '/keyChanges', query: { maxChangeVersion: version } };
    await pager.all(listing, (rows) => {
      for (const { text } of rows) hash.update(text);
    });
  }
  return hash.digest('hex');
}

export function idsDeletedSince(
  pager: Pager,
  resource: Resource,
  version: number,
): Promise<Set<string>> {
  return idsSince(pager, resource, '/deletes', version);
}

export async function idsSince(
  pager: Pager,
  resource: Resource,
  below: ChangeFeed,
  version: number,
): Promise<Set<string>> {
  const ids = new Set<string>();
  const listing = { resource, below, query: { minChangeVersion: version + 1 } };
  await pager.all(listing, (rows) => {
    for (const row of rows) {
      // Version 5.3 capitalizes the name.
      const id = row.id ?? asText(row.value.Id);
      if (!id) throw ReadFailure.because(say`The API lists a change without the record's id.`);
      // Ids come with dashes from some routes and without from others.
      ids.add(plainId(id));
    }
  });
  return ids;
}

export function plainId(id: string): string {
  return id.replaceAll('-', '').toLowerCase();
}
