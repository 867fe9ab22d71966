import { zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';

export function zip(members, options) {
  const entries = Object.entries(members).map(([name, content]) => [name, Buffer.from(content)]);
  return Buffer.from(zipSync(Object.fromEntries(entries), options));
}

/** A Parquet file from lists of values by column. */
export function parquet(columns) {
  const columnData = Object.entries(columns).map(([name, data]) => ({ name, data }));
  return Buffer.from(parquetWriteBuffer({ columnData }));
}
