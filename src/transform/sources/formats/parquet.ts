import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { SchemaElement } from 'hyparquet';
import { reasonOf } from '../../../errors.js';
import { NANOS } from '../../../python/duration.js';
import { fromHost } from '../../../python/host-values.js';
import { Temporal } from '../../../python/temporal.js';
import { safe, say } from '../../../text/message.js';
import type { Row } from '../../engine/row.js';
import { inBatches, type Table } from '../../engine/table.js';
import { loadDriver } from '../drivers.js';
import type { Input } from '../input.js';
import { type ArrowField, arrowFields } from './arrow-schema.js';
import { type Decode, decoderFor } from './parquet-types.js';

/** Snappy is not listed because hyparquet has it built in. */
const compressors = {
  GZIP: (bytes: Uint8Array) => gunzipSync(bytes),
  BROTLI: (bytes: Uint8Array) => brotliDecompressSync(bytes),
};

/** For the values that hyparquet converts itself: those inside lists and structs, and INT96. */
const parsers = {
  dateFromDays: (days: number) => new Temporal('date', BigInt(days) * NANOS.day),
  timestampFromMicroseconds: (micros: bigint) =>
    new Temporal('datetime', micros * NANOS.microsecond),
  timestampFromNanoseconds: (nanos: bigint) => new Temporal('datetime', nanos),
};

/** Removes the type of a column that is decoded here, so that hyparquet gives what is stored. */
function takeOver(element: SchemaElement, arrow: ArrowField | undefined): Decode {
  const decode = element.repetition_type !== 'REPEATED' && decoderFor(element, arrow);
  if (!decode) return fromHost;
  Object.assign(element, { converted_type: undefined, logical_type: undefined });
  return (stored) => (stored === null || stored === undefined ? null : decode(stored));
}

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
  const elements = parquet.parquetSchema(metadata).children.map(({ element }) => element);
  const columns = elements.map((element) => element.name);
  const note = metadata.key_value_metadata?.find(({ key }) => key === 'ARROW:schema')?.value;
  let decoders: Decode[];
  try {
    const arrow = note ? arrowFields(note) : undefined;
    decoders = elements.map((element) => takeOver(element, arrow?.get(element.name)));
  } catch (error) {
    return unreadable(error);
  }
  return {
    columns,
    async *rows() {
      let rowStart = 0;
      for (const group of metadata.row_groups) {
        const rowEnd = rowStart + Number(group.num_rows);
        const records = await parquet
          .parquetReadObjects({
            file,
            metadata,
            rowStart,
            rowEnd,
            compressors,
            parsers,
            utf8: false,
          })
          .catch(unreadable);
        const toRow = (record: Record<string, unknown>): Row => ({
          cells: decoders.map((decode, at) => decode(record[columns[at] ?? ''])),
          origin: `${name}:${++rowStart}`,
        });
        for (const batch of inBatches(records)) yield batch.map(toRow);
      }
    },
  };
}
