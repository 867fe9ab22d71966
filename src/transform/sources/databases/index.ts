import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { errorMessage, LightbeamError, reasonOf } from '../../../errors.js';
import { fromHost } from '../../../python/host-values.js';
import { Float, type Value } from '../../../python/values.js';
import { safe, say } from '../../../text/message.js';
import type { Row } from '../../engine/row.js';
import {
  BATCH_ROWS,
  inBatches,
  renamed,
  type Table,
  type TransformContext,
} from '../../engine/table.js';
import { displayPath, type Options } from '../../project/options.js';
import { loadDriver } from '../drivers.js';
import { parserFor } from './postgres-types.js';

interface Query {
  columns: string[];
  batches: AsyncIterable<Value[][]> | Iterable<Value[][]>;
}

const CONNECT_MS = 30_000;

/** SQLite's integers arrive as bigints, so a number is a float even if it is whole. */
const sqliteValue = (cell: unknown) =>
  typeof cell === 'number' ? new Float(cell) : fromHost(cell);

/**
 * `connection` is a URL as SQLAlchemy writes it. It may hold a password, so no message quotes it.
 */
export function planDatabase(options: Options, context: TransformContext): () => Promise<Table> {
  const connection = options.need('connection');
  const [, scheme = '', rest = ''] = /^(\w+)(?:\+\w+)?:\/\/(.*)$/s.exec(connection.text()) ?? [];
  if (!/^(sqlite|postgres(ql)?)$/.test(scheme)) {
    connection.fail(
      say`${safe(scheme ? `${scheme} connections are` : 'this connection is')} not supported.`,
      say`Use postgresql://user:password@host/database or sqlite:///file.db, or fetch the rows in a handler.`,
    );
  }
  const query = options.need('query');
  const explain = (error: unknown): never => {
    if (error instanceof LightbeamError) throw error;
    return options.fail(
      say`the database could not be read: ${errorMessage(error) ? reasonOf(error) : say`it refused the connection`}.`,
      say`Check connection and query.`,
    );
  };
  return async () => {
    const opening =
      scheme === 'sqlite'
        ? querySqlite(resolve(connection.entry.folder, rest.slice(1)), query, context)
        : queryPostgres(`postgresql://${rest}`, query, context);
    const { columns, batches } = await opening.catch(explain);
    async function* rows(): AsyncGenerator<Row[]> {
      let count = 0;
      try {
        for await (const batch of batches)
          yield batch.map((cells) => ({
            cells,
            origin: `${options.label}:${++count}`,
          }));
      } catch (error) {
        explain(error);
      }
    }
    return renamed({ columns, rows }, columns, query);
  };
}

async function querySqlite(
  file: string,
  query: Options,
  context: TransformContext,
): Promise<Query> {
  if (!existsSync(file))
    query.fail(
      say`${safe(displayPath(file))} does not exist.`,
      say`A relative path follows three slashes, and an absolute one four.`,
    );
  const { default: Database } = await import('better-sqlite3');
  const db = new Database(file, { readonly: true });
  let iterator: IterableIterator<unknown[]> | undefined;
  context.atEnd(() => {
    iterator?.return?.();
    db.close();
  });
  const statement = db.prepare<[], unknown[]>(query.text()).raw().safeIntegers();
  const columns = statement.columns().map(({ name }) => name);
  iterator = statement.iterate();
  return { columns, batches: sqliteBatches(iterator) };
}

function* sqliteBatches(rows: Iterable<unknown[]>): Generator<Value[][]> {
  for (const batch of inBatches(rows)) yield batch.map((cells) => cells.map(sqliteValue));
}

async function queryPostgres(
  connectionString: string,
  query: Options,
  context: TransformContext,
): Promise<Query> {
  const { default: pg } = await loadDriver('pg', query, () => import('pg'));
  const client = new pg.Client({
    connectionString,
    connectionTimeoutMillis: CONNECT_MS,
    types: { getTypeParser: parserFor },
  });
  // A lost connection also fails the next query, which is where it is reported.
  client.on('error', () => {});
  const stop = () => client.end().catch(() => {});
  context.signal?.addEventListener('abort', stop, { once: true });
  context.atEnd(stop);
  await client.connect();
  await client.query(
    "BEGIN READ ONLY; SET LOCAL DateStyle = 'ISO'; SET LOCAL IntervalStyle = 'postgres'",
  );
  // The extended protocol takes one statement only, so none can end the read-only transaction.
  const declaration = {
    text: `DECLARE source NO SCROLL CURSOR FOR ${query.text()}`,
    queryMode: 'extended',
  };
  await client.query(declaration);
  const fetch = () =>
    client.query<Value[]>({ text: `FETCH ${4 * BATCH_ROWS} FROM source`, rowMode: 'array' });
  const first = await fetch();
  async function* batches(): AsyncGenerator<Value[][]> {
    for (let { rows } = first; rows.length > 0; { rows } = await fetch()) yield rows;
  }
  return { columns: first.fields.map(({ name }) => name), batches: batches() };
}
