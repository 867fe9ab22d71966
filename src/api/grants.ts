import { tryParseJson } from '../json/parse.js';
import { asList, asObject, stringify } from '../json/value.js';
import type { Client } from './client.js';

const GRANTS = ['education_organizations', 'namespace_prefixes', 'assigned_profiles'];

/** What decides which rows the credentials see, in a fixed order. Empty lists where the API does not say. */
export async function grantsOf(client: Client): Promise<string[][]> {
  const reply = await client.tokenInfo();
  const info = asObject(reply.status === 200 ? tryParseJson(reply.body) : undefined);
  const lists = [...GRANTS.map((name) => asList(info[name])), [info.claim_set ?? null]];
  return lists.map((list) => list.map(stringify).sort());
}
