import {
  type Column,
  CompressionType,
  getCompressionCodec,
  setCompressionCodec,
  tableFromIPC,
} from '@uwdata/flechette';
import { say } from '../../../../text/message.js';
import type { Options } from '../../../project/options.js';
import { type BinaryFile, damaged, FormatError } from '../binary-file.js';
import type { Contents } from '../binary-table.js';
import { lz4Frame, zstd } from '../codecs.js';
import { indexColumns } from '../pandas-index.js';
import { checkBuffers } from './buffers.js';
import { decoderFor } from './cells.js';
import { Footer } from './footer.js';

/** Makes the library give numbers as they are stored, without rounding any. */
const EXACT = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true };

export async function contentsOf(opened: BinaryFile, options: Options): Promise<Contents> {
  const footer = new Footer(opened);
  const { schema } = tableFromIPC(footer.schemaOnly());
  if (schema.endianness)
    throw new FormatError(say`it is big-endian`, say`Export the data as Parquet instead.`);
  await loadCodec(footer.codec(opened), options);
  const index = indexColumns(schema.metadata?.get('pandas'), options);
  const fields = schema.fields.flatMap(({ name, type }, position) =>
    index.has(name) ? [] : [{ name: name ?? '', position, decode: decoderFor(type, name) }],
  );
  return {
    columns: fields.map(({ name }) => name),
    *rows(file) {
      for (const { bytes, rowCount } of footer.batches(file)) {
        const batch = tableFromIPC(bytes, EXACT);
        const readers = fields.map(({ position, decode }) => {
          const column = checked(batch.getChildAt(position), rowCount);
          return (row: number) => decode(column.at(row));
        });
        for (let row = 0; row < rowCount; row++) yield readers.map((read) => read(row));
      }
    },
  };
}

async function loadCodec(id: number | undefined, options: Options): Promise<void> {
  if (id !== CompressionType.ZSTD && id !== CompressionType.LZ4_FRAME) return;
  const decode = await (id === CompressionType.ZSTD ? zstd : lz4Frame)(options);
  // A program that embeds lightbeam shares the library's codecs, and keeps its own encoder.
  setCompressionCodec(id, { encode: (bytes) => bytes, ...getCompressionCodec(id), decode });
}

function checked(column: Column<unknown>, rowCount: number): Column<unknown> {
  if (column.length !== rowCount) throw damaged(say`a record batch`);
  for (const batch of column.data) checkBuffers(batch);
  return column;
}
