import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { reasonOf } from '../../errors.js';
import { fromHost } from '../../python/host-values.js';
import { safe, say } from '../../text/message.js';
import type { Row } from '../engine/row.js';
import { inBatches, type Table } from '../engine/table.js';
import { loadDriver } from './drivers.js';
import type { Input } from './input.js';

/** Snappy is not listed because hyparquet has it built in. */
const compressors = {
  GZIP: (bytes: Uint8Array) => gunzipSync(bytes),
  BROTLI: (bytes: Uint8Array) => brotliDecompressSync(bytes),
};

/** Reads one row group at a time. */
export async function readParquet({ path, name, options }: Input): Promise<Table> {
  const parquet = await loadDriver('hyparquet', options, () => import('hyparquet'));
  const unreadable = (error: unknown) =>
    options.reject(
      undefined,
      say`${safe(name)} cannot be read as Parquet: ${reasonOf(error)}.`,
      say`Write it with no compression, or with Snappy, gzip or Brotli.`,
    );
  const file = await parquet.asyncBufferFromFile(path).catch(unreadable);
  const metadata = await parquet.parquetMetadataAsync(file).catch(unreadable);
  const columns = parquet.parquetSchema(metadata).children.map(({ element }) => element.name);
  const parsers = {
    dateFromDays: (days: number) => new Date(days * 86_400_000).toISOString().slice(0, 10),
  };
  return {
    columns,
    async *rows() {
      let rowStart = 0;
      for (const group of metadata.row_groups) {
        const rowEnd = rowStart + Number(group.num_rows);
        const records = await parquet
          .parquetReadObjects({ file, metadata, rowStart, rowEnd, compressors, parsers })
          .catch(unreadable);
        const toRow = (record: Record<string, unknown>): Row => ({
          cells: columns.map((column) => fromHost(record[column])),
          origin: `${name}:${++rowStart}`,
        });
        for (const batch of inBatches(records)) yield batch.map(toRow);
      }
    },
  };
}
