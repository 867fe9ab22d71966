import { errorMessage, LightbeamError, reasonOf } from '../../../errors.js';
import { orRedacted, safe, say } from '../../../text/message.js';
import type { Row } from '../../engine/row.js';
import { renamed, type Table, type TransformContext } from '../../engine/table.js';
import type { Options } from '../../project/options.js';
import type { Database } from './database.js';
import { mysql } from './mysql/index.js';
import { odbc } from './odbc/index.js';
import { postgres } from './postgres.js';
import { withoutSecrets } from './secrets.js';
import { sqlite } from './sqlite.js';
import { splitScheme } from './url.js';

const DATABASES = new Map<string, Database>(
  Object.entries({
    sqlite,
    postgres,
    postgresql: postgres,
    mysql,
    mariadb: mysql,
    odbc,
    mssql: odbc,
    oracle: odbc,
    snowflake: odbc,
  }),
);

export function planDatabase(options: Options, context: TransformContext): () => Promise<Table> {
  const connection = options.need('connection');
  const database = databaseFor(connection);
  const query = options.need('query');
  const runQuery = database({ connection, query, context });
  const explain = (error: unknown): never => {
    if (error instanceof LightbeamError) throw error;
    const reason = errorMessage(error) ? reasonOf(error) : say`it refused the connection`;
    const said = withoutSecrets(String(reason), connection.text()).replace(/\.$/, '');
    return options.fail(
      say`the database could not be read: ${orRedacted(said, reason)}.`,
      say`Check connection and query.`,
    );
  };
  return async () => {
    const { columns, batches } = await runQuery().catch(explain);
    if (columns.length === 0)
      query.fail(
        say`the query gives no table.`,
        say`Use a SELECT. On SQL Server, start several statements with SET NOCOUNT ON.`,
      );
    async function* rows(): AsyncGenerator<Row[]> {
      let count = 0;
      try {
        for await (const batch of batches)
          yield batch.map((cells) => ({ cells, origin: `${options.label}:${++count}` }));
      } catch (error) {
        explain(error);
      }
    }
    return renamed({ columns, rows }, columns, query);
  };
}

function databaseFor(connection: Options): Database {
  const { dialect, driver } = splitScheme(connection.text());
  return (
    (driver === 'pyodbc' ? odbc : DATABASES.get(dialect)) ??
    connection.fail(
      say`${safe(dialect ? `${dialect} connections are` : 'this connection is')} not supported.`,
      say`Start it with sqlite://, postgresql://, mysql://, mariadb://, mssql://, oracle:// or snowflake://. Put odbc:// before an ODBC connection string.`,
    )
  );
}
