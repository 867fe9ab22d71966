import { int, NAN, type Value } from '../../python/values.js';
import { withoutPercents } from '../../text/escapes.js';
import { mapBatches, type Table } from '../engine/table.js';
import type { Options } from '../project/options.js';
import type { Place } from './places/place.js';
import { matchesOf } from './places/wildcard.js';

/** The columns that a file's folders give it, as `year=2025/` does. */
export type Partition = ReadonlyMap<string, Value>;

const NO_VALUE = '__HIVE_DEFAULT_PARTITION__';

/** Such as `_SUCCESS`, `_metadata` and `_temporary/`, which writers leave beside the data. */
const isBookkeeping = (path: string) => /(^|\/)_[^/=]*(\/|$)|\.crc$|_\$folder\$$/.test(path);

/** The files of a table that is stored as a folder. As in dask, part.9 comes before part.10. */
export async function partsOf(
  folder: string,
  place: Place,
  options: Options,
): Promise<{ path: string; partition: Partition }[]> {
  const matches = await matchesOf(place, options, { start: folder, pattern: ['**'] });
  const inside = (path: string) => path.slice(folder.length);
  const paths = matches
    .filter(({ path, isFolder }) => !isFolder && !isBookkeeping(inside(path)))
    .map(({ path }) => path)
    .sort(new Intl.Collator('en', { numeric: true }).compare);
  const partitions = partitionsOf(paths.map(inside));
  return paths.map((path, at) => ({ path, partition: partitions[at] ?? new Map() }));
}

/** A column is of integers only if none would lose a leading zero. */
export function partitionsOf(paths: string[]): Partition[] {
  const pairs = paths.map((path) =>
    Array.from(
      path.matchAll(/([^/=]+)=([^/]*)\//g),
      ([, key = '', text = '']) => [withoutPercents(key), withoutPercents(text)] as const,
    ),
  );
  const words = pairs
    .flat()
    .filter(([, text]) => text !== NO_VALUE && !/^(0|-?[1-9]\d*)$/.test(text));
  const ofText = new Set(words.map(([key]) => key));
  const typed = (key: string, text: string) =>
    text === NO_VALUE ? NAN : ofText.has(key) ? text : int(BigInt(text));
  return pairs.map((each) => new Map(each.map(([key, text]) => [key, typed(key, text)])));
}

/** A column that the file has itself is left as it is. */
export function withPartition(table: Table, partition: Partition | undefined): Table {
  const added = [...(partition ?? [])].filter(([name]) => !table.columns.includes(name));
  if (added.length === 0) return table;
  const values = added.map(([, value]) => value);
  return mapBatches(table, [...table.columns, ...added.map(([name]) => name)], (rows) =>
    rows.map(({ cells, origin }) => ({ cells: [...cells, ...values], origin })),
  );
}
