import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fromHost } from '../../../python/host-values.js';
import { Float, type Value } from '../../../python/values.js';
import { safe, say } from '../../../text/message.js';
import { sizeOf } from '../../engine/spill.js';
import { inBatches } from '../../engine/table.js';
import { displayPath } from '../../project/options.js';
import type { Database, DatabaseSource, QueryResult } from './database.js';
import { splitScheme } from './url.js';

export const sqlite: Database = (source) => {
  const { connection } = source;
  const file = resolve(connection.entry.folder, splitScheme(connection.text()).rest.slice(1));
  return () => runQuery(file, source);
};

async function runQuery(file: string, { query, context }: DatabaseSource): Promise<QueryResult> {
  if (!existsSync(file))
    query.fail(
      say`${safe(displayPath(file))} does not exist.`,
      say`A relative path follows three slashes, and an absolute one four.`,
    );
  const { default: Sqlite } = await import('better-sqlite3');
  const db = new Sqlite(file, { readonly: true });
  let iterator: IterableIterator<unknown[]> | undefined;
  context.atEnd(() => {
    iterator?.return?.();
    db.close();
  });
  const statement = db.prepare<[], unknown[]>(query.text()).raw().safeIntegers();
  const columns = statement.columns().map(({ name }) => name);
  iterator = statement.iterate();
  return { columns, batches: inBatches(valuesOf(iterator), (cells) => sizeOf({ cells })) };
}

function* valuesOf(rows: Iterable<unknown[]>): Generator<Value[]> {
  for (const cells of rows) yield cells.map(cellValue);
}

/** SQLite's integers arrive as bigints, so a number is a float even if it is whole. */
const cellValue = (cell: unknown) => (typeof cell === 'number' ? new Float(cell) : fromHost(cell));
