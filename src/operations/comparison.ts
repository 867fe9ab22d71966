import type { Row } from '../api/rows.js';
import type { JsonObject } from '../json/value.js';
import { contentDigest, identityDigest } from '../keys/digest.js';
import { Marks } from '../keys/marks.js';
import { comparable } from '../model/comparable.js';
import { readKey } from '../model/key.js';
import { tidy } from '../model/tidy.js';
import type { Resource } from '../model/types.js';
import type { ReadableRecord } from '../records/record.js';
import type { Connection } from '../run/connect.js';
import { type EndpointData, readData } from '../run/data.js';
import { readCollection } from './collection.js';
import type { Filter } from './filter.js';
import { RecordTable } from './record-table.js';

/** How a local record stands against the API. One that was left out has no standing. */
export const Standing = { missing: 1, different: 2, same: 3, superseded: 4 } as const;
export type Standing = (typeof Standing)[keyof typeof Standing];

/** Blind to everything that `diff` ignores. Use the result before asking for another digest. */
export function meaningDigest(
  { version }: Connection,
  resource: Resource,
  record: JsonObject,
): Int32Array {
  return contentDigest(comparable(resource, record, version));
}

export interface Comparing {
  filter: Filter;
  includes(record: ReadableRecord): boolean;
  /** `ordinal` is that of the local record with the same key, if there is one. */
  onRow(row: Row, match: { ordinal: number; isSame: boolean } | undefined): void;
  /** The rows so far are void, and come again. */
  onRestart(): void;
}

/** Compares one endpoint's files with the API by digests, holding neither side's records. */
export async function compareEndpoint(
  connection: Connection,
  data: EndpointData,
  how: Comparing,
): Promise<Marks<Standing>> {
  const { resource } = data;
  const table = new RecordTable();
  const standings = new Marks<Standing>();
  const supersede = (ordinal: number) => standings.set(ordinal, Standing.superseded);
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
      standings.set(record.ordinal, Standing.missing);
    }
  }

  function take(rows: Row[]): void {
    for (const row of rows.filter(({ value }) => how.filter.matches(value))) {
      const at = table.find(identify(row.value));
      const isSame =
        at >= 0 && table.hasContent(at, meaningDigest(connection, resource, row.value));
      if (at >= 0) standings.set(table.ordinalAt(at), isSame ? Standing.same : Standing.different);
      how.onRow(row, at < 0 ? undefined : { ordinal: table.ordinalAt(at), isSame });
    }
    connection.monitor.advance(resource.name, rows.length);
  }

  function restart(): void {
    for (let at = 0; at < table.size; at++) standings.set(table.ordinalAt(at), Standing.missing);
    how.onRestart();
  }

  await readCollection(connection, how.filter.listing, { take, restart });
  return standings;
}
