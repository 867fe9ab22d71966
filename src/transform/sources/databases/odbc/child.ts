// The program that holds one ODBC connection for a `Session`.
import { createRequire } from 'node:module';
import type { Cell, Column, Diagnostic, Page, Reply, Request } from './protocol.js';

/** The parts of the package odbc that are used. It is not installed for a build. */
interface Odbc {
  connect(options: object): Promise<Connection>;
}

interface Connection {
  beginTransaction(): Promise<void>;
  query(sql: string, options?: { fetchSize: number }): Promise<Cursor>;
  cancel(): Promise<void>;
  /** Rolls back first. */
  close(): Promise<void>;
}

interface Cursor {
  readonly noData: boolean;
  fetch(): Promise<Cell[][] & { columns: Column[] }>;
}

let connection: Connection;
let cursor: Cursor;
let isAtEnd = false;
let isBusy = false;

async function perform(request: Request): Promise<Page | undefined> {
  if (request.action === 'fetch') return fetchPage(request.count);
  if (request.action === 'connect') {
    const { module, connectionString, seconds } = request;
    const odbc: Odbc = createRequire(import.meta.url)(module);
    connection = await odbc.connect({ connectionString, loginTimeout: seconds, fetchArray: true });
  }
  if (request.action === 'begin') await connection.beginTransaction();
  if (request.action === 'execute') await connection.query(request.sql);
  // With more rows to a fetch, odbc drops those that fail, and may cut long text off.
  if (request.action === 'open') cursor = await connection.query(request.sql, { fetchSize: 1 });
  return undefined;
}

async function fetchPage(count: number): Promise<Page> {
  const page: Page = { columns: [], rows: [] };
  while (!isAtEnd && page.rows.length < count) {
    const fetched = await cursor.fetch();
    page.columns = fetched.columns;
    page.rows.push(...fetched);
    isAtEnd = fetched.length === 0;
    if (isAtEnd && !cursor.noData) throw new Error('the driver could not deliver a row');
  }
  return page;
}

function diagnosticsOf(error: Error & { odbcErrors?: Diagnostic[] }): Diagnostic[] {
  return error.odbcErrors?.length ? error.odbcErrors : [{ state: '', message: error.message }];
}

process.on('message', async (request: Request) => {
  isBusy = true;
  const reply: Reply = await perform(request).then(
    (page) => ({ page }),
    (error) => ({ failure: diagnosticsOf(error) }),
  );
  isBusy = false;
  process.send?.(reply, () => {});
});

// The parent has finished, or has died.
process.on('disconnect', async () => {
  // An ordinary exit would wait for a call that is stuck in the driver.
  const die = () => process.kill(process.pid, 'SIGKILL');
  setTimeout(die, 2000);
  try {
    if (isBusy) await connection.cancel();
    else await connection.close();
  } finally {
    die();
  }
});

// Ctrl-C reaches the whole process group, and the parent decides what follows.
for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => {});
