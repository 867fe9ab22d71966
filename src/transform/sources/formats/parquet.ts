import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { Compressors, FileMetaData, SchemaElement } from 'hyparquet';
import { reasonOf } from '../../../errors.js';
import { NANOS } from '../../../python/duration.js';
import { fromHost } from '../../../python/host-values.js';
import { Temporal } from '../../../python/temporal.js';
import { safe, say } from '../../../text/message.js';
import type { Row } from '../../engine/row.js';
import { inBatches, type Table } from '../../engine/table.js';
import type { Options } from '../../project/options.js';
import { loadDriver } from '../drivers.js';
import type { Input } from '../input.js';
import { type ArrowField, arrowFields } from './arrow-schema.js';
import { lz4Block, zstd } from './codecs.js';
import { indexColumns } from './pandas-index.js';
import { type Decode, decoderFor } from './parquet-types.js';

/** Loads a package only if the file needs it. hyparquet has Snappy built in. */
async function compressorsFor(metadata: FileMetaData, options: Options): Promise<Compressors> {
  const chunks = metadata.row_groups.flatMap(({ columns }) => columns);
  const used = new Set(chunks.map((chunk) => chunk.meta_data?.codec));
  return {
    GZIP: (bytes) => gunzipSync(bytes),
    BROTLI: (bytes) => brotliDecompressSync(bytes),
    ...(used.has('ZSTD') && { ZSTD: await zstd(options) }),
    ...(used.has('LZ4_RAW') && { LZ4_RAW: await lz4Block(options) }),
  };
}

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
      say`It may be empty or cut off. If not, write it with no compression, or with Snappy, gzip, Brotli or Zstandard.`,
    );
  const file = await parquet.asyncBufferFromFile(path).catch(unreadable);
  const metadata = await parquet.parquetMetadataAsync(file).catch(unreadable);
  const compressors = await compressorsFor(metadata, options);
  const noteOf = (name: string) =>
    metadata.key_value_metadata?.find(({ key }) => key === name)?.value;
  let columns: string[];
  let decoders: Decode[];
  try {
    const index = indexColumns(noteOf('pandas'), options);
    const elements = parquet
      .parquetSchema(metadata)
      .children.flatMap(({ element }) => (index.has(element.name) ? [] : [element]));
    columns = elements.map((element) => element.name);
    const note = noteOf('ARROW:schema');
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
