import { tryParseJson } from '../json/parse.js';
import { asList, asObject, type Json } from '../json/value.js';
import { type Listing, type Pager, pagingIgnored } from './pager.js';
import { inParallel } from './pool.js';
import { type Row, rowsOf } from './rows.js';
import { header } from './transport.js';

const MOST_PARTITIONS = 200;

/**
 * Reads a collection's partitions in parallel, each by cursor. A cursor is a position in a fixed
 * order, so changes elsewhere cannot shift it. Returns false, with nothing read, if the API gives
 * no partitions.
 */
export async function readByCursor(
  pager: Pager,
  { resource, query }: Listing,
  pageSize: number,
  take: (rows: Row[], partition: number) => void,
): Promise<boolean> {
  const { client, concurrency } = pager;
  const pageTokens = await partitionsOf(pager, { resource, query });
  if (pageTokens.length === 0) return false;

  let hasFailed = false;
  async function readPartition(first: string, partition: number): Promise<void> {
    // An empty page may still have a token, so only a missing token ends a partition.
    for (let pageToken: string | undefined = first; pageToken && !hasFailed; ) {
      const page = await client.get(resource, { ...query, pageToken, pageSize });
      take(rowsOf(page), partition);
      const next = header(page, 'next-page-token');
      if (next === pageToken) throw pagingIgnored();
      pageToken = next;
    }
  }

  await inParallel(pageTokens.entries(), concurrency, ([partition, token]) =>
    readPartition(String(token), partition).catch((error) => {
      hasFailed = true;
      throw error;
    }),
  );
  return true;
}

async function partitionsOf(pager: Pager, { resource, query }: Listing): Promise<Json[]> {
  if (!pager.hasPartitions) return [];
  const number = Math.min(pager.concurrency, MOST_PARTITIONS);
  const reply = await pager.client.tryToGet(resource, { ...query, number }, '/partitions');
  // A 403 concerns one endpoint only, so the others may still have partitions.
  if (reply.status !== 200 && reply.status !== 403) pager.hasPartitions = false;
  return reply.status === 200 ? asList(asObject(tryParseJson(reply.body)).pageTokens) : [];
}
