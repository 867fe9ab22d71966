import type { Value } from '../../../../python/values.js';
import { say } from '../../../../text/message.js';
import { BATCH_ROWS } from '../../../engine/table.js';
import type { Database, DatabaseSource, QueryResult } from '../database.js';
import { splitScheme } from '../url.js';
import { connect } from './connect.js';
import { columnName } from './names.js';
import type { Cell, Page } from './protocol.js';
import { OdbcError, type Session } from './session.js';
import { type Target, targetOf } from './target.js';
import { DoubtfulCell, readerFor } from './types.js';

export const odbc: Database = (source) => {
  const target = targetOf(source.connection);
  return () => runQuery(target, source);
};

async function runQuery(target: Target, source: DatabaseSource): Promise<QueryResult> {
  const { connection, query, context } = source;
  const { session, product } = await connect(target, source);
  await session.ask({ action: 'begin' });
  for (const sql of product.readOnly ?? []) await session.ask({ action: 'execute', sql });
  await session.ask({ action: 'open', sql: query.text() });
  const first = await fetchPage(session, source);
  const { dialect } = splitScheme(connection.text());
  const columns = first.columns.map(({ name }) => columnName(name, dialect));
  const readers = first.columns.map((column) => readerFor(column, product));
  let count = 0;
  function valuesOf(cells: Cell[]): Value[] {
    count++;
    return readers.map((read, at) => {
      const value = read(cells[at] ?? null);
      if (!(value instanceof DoubtfulCell)) return value;
      const message = say`${context.columns.one(columns[at] ?? '')} ${value.problem}.`;
      return query.reject(`${query.label}:${count}`, message, value.hint);
    });
  }
  async function* batches(): AsyncGenerator<Value[][]> {
    for (let page = first; page.rows.length > 0; page = await fetchPage(session, source))
      yield page.rows.map(valuesOf);
  }
  return { columns, batches: batches() };
}

async function fetchPage(session: Session, { query }: DatabaseSource): Promise<Page> {
  try {
    return await session.ask({ action: 'fetch', count: BATCH_ROWS });
  } catch (error) {
    // "Invalid descriptor index", from Microsoft's driver.
    if (error instanceof OdbcError && error.diagnostics.some(({ state }) => state === '07009'))
      query.fail(
        say`this driver reads columns of unlimited length only after all others.`,
        say`Put columns such as VARCHAR(MAX) last in the SELECT, or cast them to a limited length.`,
      );
    throw error;
  }
}
