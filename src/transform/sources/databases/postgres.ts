import type { Value } from '../../../python/values.js';
import { BATCH_ROWS } from '../../engine/table.js';
import { loadDriver } from '../drivers.js';
import {
  CONNECT_SECONDS,
  closeAtEnd,
  type Database,
  type DatabaseSource,
  type QueryResult,
} from './database.js';
import { parserFor } from './postgres-types.js';
import { type DatabaseUrl, parseUrl } from './url.js';

export const postgres: Database = (source) => {
  const url = webUrl(parseUrl(source.connection));
  return () => runQuery(url, source);
};

/** pg reads a URL as the web does, where a raw `#` or `/` would end the password. */
function webUrl({ user, password, host, port, database, options }: DatabaseUrl): string {
  const query = new URLSearchParams([
    ...Object.entries({ user, password, host, port }),
    ...options,
  ]);
  return `postgresql:///${encodeURI(database).replace(/[#?]/g, encodeURIComponent)}?${query}`;
}

async function runQuery(url: string, { query, context }: DatabaseSource): Promise<QueryResult> {
  const { default: pg } = await loadDriver('pg', query, () => import('pg'));
  const client = new pg.Client({
    connectionString: url,
    connectionTimeoutMillis: CONNECT_SECONDS * 1000,
    types: { getTypeParser: parserFor },
  });
  // A lost connection also fails the next query, which is where it is reported.
  client.on('error', () => {});
  closeAtEnd(context, () => client.end());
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
