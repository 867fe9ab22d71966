import type { Row } from '../api/rows.js';
import type { JsonObject } from '../json/value.js';
import { contentDigest, identityDigest } from '../keys/digest.js';
import { RecordFlags } from '../keys/record-flags.js';
import { comparable } from '../model/comparable.js';
import { readKey } from '../model/key.js';
import { tidy } from '../model/tidy.js';
import type { Resource } from '../model/types.js';
import type { ReadableRecord } from '../records/record.js';
import type { Connection } from '../workspace/connect.js';
import { type EndpointData, readData } from '../workspace/data-folder.js';
import { readCollection } from './collection.js';
import type { Filter } from './filter.js';
import { RecordTable } from './record-table.js';

/** How a local record compares with the API. A record that was not compared has no status. */
export const MatchStatus = { missing: 1, different: 2, same: 3, superseded: 4 } as const;
export type MatchStatus = (typeof MatchStatus)[keyof typeof MatchStatus];

/**
 * Digests a record without the differences that `diff` ignores. The next digest overwrites the
 * result, so use it first.
 */
export function meaningDigest(
  { version }: Connection,
  resource: Resource,
  record: JsonObject,
): Int32Array {
  return contentDigest(comparable(resource, record, version));
}

export interface CompareOptions {
  filter: Filter;
  includes(record: ReadableRecord): boolean;
  /** `ordinal` is that of the local record with the same key, if there is one. */
  onRow(row: Row, match: { ordinal: number; isSame: boolean } | undefined): void;
  /** Discards the rows reported so far, because the collection is about to be read again. */
  onRestart(): void;
}

/** Compares one endpoint's files with the API by digests, holding neither side's records. */
export async function compareEndpoint(
  connection: Connection,
  data: EndpointData,
  how: CompareOptions,
): Promise<RecordFlags<MatchStatus>> {
  const { resource } = data;
  const table = new RecordTable();
  const statuses = new RecordFlags<MatchStatus>();
  const supersede = (ordinal: number) => statuses.set(ordinal, MatchStatus.superseded);
  const identify = (record: JsonObject) => {
    // Without a sure key, a record matches only a row that equals it in everything.
    if (resource.keyDoubt) return meaningDigest(connection, resource, record);
    // API 8 trims a descriptor's code value, which is a part of its key.
    const held = resource.isDescriptor ? tidy(resource.shape, record, connection.version) : record;
    return identityDigest(resource, held);
  };
  for await (const records of readData(connection, data)) {
    for (const record of records) {
      if (record.problem || !how.includes(record)) continue;
      if (!resource.keyDoubt && !readKey(resource, record.value)) continue;
      const row = table.add(identify(record.value), record.ordinal, supersede);
      table.setContent(row, meaningDigest(connection, resource, record.value));
      statuses.set(record.ordinal, MatchStatus.missing);
    }
  }

  function take(rows: Row[]): void {
    for (const row of rows.filter(({ value }) => how.filter.matches(value))) {
      const at = table.find(identify(row.value));
      const isSame =
        at >= 0 && table.hasContent(at, meaningDigest(connection, resource, row.value));
      if (at >= 0)
        statuses.set(table.ordinalAt(at), isSame ? MatchStatus.same : MatchStatus.different);
      how.onRow(row, at < 0 ? undefined : { ordinal: table.ordinalAt(at), isSame });
    }
    connection.monitor.advance(resource.name, rows.length);
  }

  function restart(): void {
    for (let at = 0; at < table.size; at++) statuses.set(table.ordinalAt(at), MatchStatus.missing);
    how.onRestart();
  }

  await readCollection(connection, how.filter.listing, { take, restart });
  return statuses;
}
