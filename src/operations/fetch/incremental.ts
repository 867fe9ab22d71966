import { type ChangeVersions, idsDeletedSince, plainId } from '../../api/changes.js';
import { ReadFailure, type Row } from '../../api/rows.js';
import { reasonOf } from '../../errors.js';
import { stampOf } from '../../records/folder.js';
import { readRecords } from '../../records/reader.js';
import type { Connection } from '../../run/connect.js';
import type { Bookmark } from '../../state/bookmarks.js';
import { Spool } from '../../state/spool.js';
import { type Message, safe, say } from '../../text/message.js';
import { readCollection } from '../collection.js';
import type { Filter } from '../filter.js';
import type { EndpointFile } from './endpoint-file.js';

export interface Update {
  filter: Filter;
  file: EndpointFile;
  lineOf: (row: Row) => string;
  bookmark: Bookmark;
  versions: ChangeVersions;
}

/** A changed row that no longer matches the filter has no line. */
interface Change {
  id: string;
  line: string | undefined;
}

/**
 * Writes the old file's lines again with the changes since its bookmark. Returns how many records
 * were fetched, or why that cannot be done and everything must be fetched.
 */
export async function applyChanges(
  connection: Connection,
  update: Update,
): Promise<number | Message> {
  const { filter, file, bookmark, versions } = update;
  if (stampOf([file.path]) !== bookmark.stamp) return say`the file has changed since`;
  if (filter.unverifiable.length > 0)
    return say`${safe(filter.unverifiable[0] ?? '')} cannot be applied to changes`;
  if (bookmark.version > versions.newest || bookmark.version + 1 < versions.oldest) {
    return say`the API's change versions no longer reach back to it`;
  }
  const changes = new Spool<Change>();
  try {
    await readChanges(connection, update, changes);
    const deleted = await idsDeletedSince(connection.pager, filter.resource, bookmark.version);
    const fetched = await merge(connection, update, changes, deleted);
    // Enrolling a student reveals their old records, and no change version tells of that.
    const total = filter.isEmpty ? await connection.pager.count(filter.listing) : undefined;
    return (total ?? file.count) === file.count
      ? fetched
      : say`the API's count differs from the file's`;
  } catch (error) {
    if (!(error instanceof ReadFailure) || error.outcome.gaveUp) throw error;
    return say`the API does not show its changes (${reasonOf(error)})`;
  } finally {
    changes.close();
  }
}

/** Unfiltered, so that a record which has stopped matching is seen too. */
function readChanges(
  connection: Connection,
  { filter, lineOf, bookmark }: Update,
  changes: Spool<Change>,
): Promise<void> {
  const listing = { resource: filter.resource, query: { minChangeVersion: bookmark.version + 1 } };
  const take = (rows: Row[], part: number) => {
    for (const row of rows) {
      const { id = '' } = row;
      changes.add(part, { id, line: filter.matches(row.value) ? lineOf(row) : undefined }, id);
    }
  };
  return readCollection(
    connection,
    listing,
    { take, restart: () => changes.close() },
    connection.config.fetch.page_size,
  );
}

async function merge(
  { config, monitor }: Connection,
  { file, bookmark }: Update,
  changes: Spool<Change>,
  deleted: Set<string>,
): Promise<number> {
  const replaced = new Set<string>();
  let fetched = 0;
  const addChange = ({ id, line }: Change) => {
    if (line === undefined || deleted.has(plainId(id))) return;
    file.add(line, id);
    fetched++;
  };
  // These lines came from the API, so only the limit on a reply applies to them.
  const limits = { ...config.limits, record_size: config.limits.reply_size };
  for await (const records of readRecords([file.path], { encoding: 'utf-8', limits })) {
    monitor.throwIfStopped();
    for (const { ordinal, text } of records) {
      const id = bookmark.ids[ordinal] ?? '';
      const change = changes.get(id);
      if (change) {
        replaced.add(id);
        addChange(change);
      } else if (!deleted.has(plainId(id))) {
        file.add(text, id);
      }
    }
  }
  for (const { item } of changes) if (!replaced.has(item.id)) addChange(item);
  return fetched;
}
