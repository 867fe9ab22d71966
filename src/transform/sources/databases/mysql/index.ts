import { connect as connectSocket } from 'node:net';
import type { RowDataPacket } from 'mysql2';
import { errorCode } from '../../../../errors.js';
import type { Value } from '../../../../python/values.js';
import { safe, say } from '../../../../text/message.js';
import { loadDriver } from '../../drivers.js';
import { closeAtEnd, type Database, type DatabaseSource, type QueryResult } from '../database.js';
import { type Link, RowReader } from './rows.js';
import { type MysqlSettings, mysqlSettings } from './settings.js';

type Driver = Pick<typeof import('mysql2'), 'createConnection'>;

const SETUP = [
  // By default the server gives up after a minute on a reader that is busy with another source.
  'SET NAMES utf8mb4, SESSION net_write_timeout = 86400',
  // For the session, since a statement such as DROP would end a mere transaction and then run.
  'SET SESSION TRANSACTION READ ONLY',
];

/** The warnings of GROUP_CONCAT, of max_allowed_packet and of LIMIT ROWS EXAMINED. */
const CUT_SHORT = [1260, 1301, 1931];

const CANCEL_MS = 2000;

export const mysql: Database = (source) => {
  const settings = mysqlSettings(source.connection);
  return () => runQuery(settings, source);
};

async function runQuery(
  settings: MysqlSettings,
  { query, context }: DatabaseSource,
): Promise<QueryResult> {
  const { default: driver } = await loadDriver('mysql2', query, () => import('mysql2'));
  const ending = new AbortController();
  let stop: (() => Promise<unknown>) | undefined;
  closeAtEnd(context, async () => {
    await stop?.().catch(() => {});
    ending.abort();
  });
  const link = await connect(driver, settings, ending.signal);
  for (const statement of SETUP) await link.client.promise().query(statement);
  const reader = new RowReader(link, withSinglePercents(query.text()), settings.readMs);
  stop = () =>
    reader.isDone ? link.client.promise().end() : cancel(driver, settings, link.client.threadId);
  const first = await reader.next();
  async function* batches(): AsyncGenerator<Value[][]> {
    for (let rows = first; rows.length > 0; rows = await reader.next()) yield rows;
    await checkWarnings(link, { query, context });
  }
  return { columns: reader.columns, batches: batches() };
}

/** The server cuts a value or a result short with no more than a warning. */
async function checkWarnings(
  { client }: Link,
  { query, context }: Omit<DatabaseSource, 'connection'>,
): Promise<void> {
  const [found] = await client.promise().query<RowDataPacket[]>('SHOW WARNINGS');
  const warnings = found.filter(({ Level }) => Level !== 'Note');
  const cut = warnings.find(({ Code }) => CUT_SHORT.includes(Code));
  if (cut)
    query.reject(
      undefined,
      say`the database cut the result short: ${String(cut.Message)}`,
      say`Raise the server's limit, such as group_concat_max_len, or change the query.`,
    );
  if (warnings[0])
    context.monitor.warn(
      say`${safe(query.place)}: the database warned: ${String(warnings[0].Message)}`,
    );
}

/** Python's drivers refuse a lone `%`, so a query that was written for them has each one doubled. */
function withSinglePercents(sql: string): string {
  return sql.replaceAll('%%', '').includes('%') ? sql : sql.replaceAll('%%', '%');
}

/** `signal` cuts the socket, which the driver would leave open until the server answers. */
async function connect(
  driver: Driver,
  settings: MysqlSettings,
  signal: AbortSignal,
): Promise<Link> {
  const { host, port, socketPath: path, user, password, database, tls } = settings;
  const socket = connectSocket(
    path ? { path, signal } : { host, port, signal, noDelay: true, keepAlive: true },
  );
  const client = driver.createConnection({
    ...{ host, port, user, password, database },
    // Without `_host`, Node checks the certificate of an IP address against the name localhost.
    stream: Object.assign(socket, { _host: host }),
    ssl: tls,
    connectTimeout: settings.connectMs,
    flags: ['-LOCAL_FILES'],
    allowPublicKeyRetrieval: true,
  });
  // Whatever is waiting on the connection hears of its loss too, and reports it.
  client.on('error', () => {});
  try {
    await client.promise().connect();
    return { client, socket };
  } catch (error) {
    socket.destroy();
    if (!settings.isTlsOptional || !/^HANDSHAKE_(NO_)?SSL/.test(errorCode(error) ?? ''))
      throw error;
    return connect(driver, { ...settings, tls: undefined, isTlsOptional: false }, signal);
  }
}

/** The server would go on with a query whose client has gone, until it has a row to send. */
async function cancel(driver: Driver, settings: MysqlSettings, thread: number): Promise<void> {
  const { client } = await connect(driver, settings, AbortSignal.timeout(CANCEL_MS));
  try {
    await client.promise().query(`KILL ${thread}`);
  } finally {
    client.end();
  }
}
