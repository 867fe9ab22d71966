import { changeVersions, idsDeletedSince, plainId } from '../api/changes.js';
import { readByCursor } from '../api/cursors.js';
import { type FirstPage, isWhole, type Listing, USUAL_PAGE_LIMIT } from '../api/pager.js';
import { ReadFailure, type Row, rowFrom } from '../api/rows.js';
import { Spool } from '../state/spool.js';
import { safe, say } from '../text/message.js';
import type { Connection } from '../workspace/connect.js';

export interface RowSink {
  /** Parts may arrive in parallel. Within a part, and from part to part, the order is stable. */
  take(rows: Row[], part: number): void;
  /** Discards the rows taken so far, because the collection is about to be read again. */
  restart(): void;
}

const MOST_ATTEMPTS = 5;

/** Reads all of a collection, each row once, even while others write to it. Throws `ReadFailure`. */
export async function readCollection(
  connection: Connection,
  listing: Listing,
  sink: RowSink,
  pageSize = USUAL_PAGE_LIMIT,
): Promise<void> {
  const { pager, version, client, monitor } = connection;
  const first = await pager.first(listing, pageSize);
  if (isWhole(first)) return sink.take(first.rows, 0);
  const mayHaveCursors = first.hasCursor || version.atLeast(7, 3);
  if (
    mayHaveCursors &&
    (await readByCursor(pager, listing, first.size, (rows, part) => sink.take(rows, part)))
  )
    return;

  let count = 0;
  const isSteady = await pager.byOffset(
    listing,
    (rows) => {
      count += rows.length;
      sink.take(rows, 0);
    },
    first,
  );
  if (isSteady && count === (first.total ?? count)) return;

  const newest = (await changeVersions(client))?.newest;
  const isExact = isSteady
    ? newest !== undefined
    : await readAgain(connection, listing, first, newest, sink);
  if (!isExact) {
    const { name } = listing.resource;
    monitor.warn(
      say`The ${safe(name)} changed while they were read, so some may be missing. Run again when the API is quiet.`,
    );
  }
}

/** Rereads a collection whose rows moved during paging. Returns whether the result is exact. */
async function readAgain(
  connection: Connection,
  listing: Listing,
  first: FirstPage,
  newest: number | undefined,
  sink: RowSink,
): Promise<boolean> {
  const byId = new Spool<string>();
  const keep = (rank: number) => (rows: Row[]) => {
    for (const row of rows) byId.add(rank, row.text, row.id);
  };
  try {
    const { pager } = connection;
    let deleted = new Set<string>();
    let isExact = false;
    if (newest === undefined) {
      await pager.all(listing, keep(0));
    } else {
      const isOldExact = await readBackwards(
        connection,
        within(listing, 0, newest),
        first.size,
        keep,
      );
      const changes = within(listing, newest + 1);
      isExact = await readUntilSteady(() => pager.all(changes, keep(Number.MAX_SAFE_INTEGER)));
      isExact &&= isOldExact;
      // Without the right to read deletes, a row deleted a moment ago stays, as in any snapshot.
      deleted = await idsDeletedSince(pager, listing.resource, newest).catch((error) => {
        if (error instanceof ReadFailure) return deleted;
        throw error;
      });
    }
    sink.restart();
    for (const { items } of byId.batches()) {
      sink.take(
        items.map(rowFrom).filter(({ id = '' }) => !deleted.has(plainId(id))),
        0,
      );
    }
    return isExact;
  } finally {
    byId.close();
  }
}

/**
 * Reads the last page first. Rows can only leave a closed window of change versions, and each one
 * that leaves shifts the later rows towards the pages not yet read, so none is missed.
 */
async function readBackwards(
  { pager }: Connection,
  window: Listing,
  size: number,
  keep: (rank: number) => (rows: Row[]) => void,
): Promise<boolean> {
  const total = await pager.count(window);
  if (total === undefined) return readUntilSteady(() => pager.all(window, keep(0)));
  for (let offset = Math.floor(total / size) * size; offset >= 0; offset -= size) {
    keep(offset)(await pager.page(window, offset, size));
  }
  return true;
}

async function readUntilSteady(read: () => Promise<boolean>): Promise<boolean> {
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) if (await read()) return true;
  return false;
}

/** Narrows a listing to a span of change versions, inside any that the user gave. */
function within(listing: Listing, min: number, max?: number): Listing {
  const { minChangeVersion = 0, maxChangeVersion = max, ...rest } = listing.query ?? {};
  const query: Record<string, string | number | boolean> = {
    ...rest,
    minChangeVersion: Math.max(min, Number(minChangeVersion)),
  };
  if (maxChangeVersion !== undefined)
    query.maxChangeVersion = Math.min(Number(maxChangeVersion), max ?? Number.MAX_SAFE_INTEGER);
  return { ...listing, query };
}
