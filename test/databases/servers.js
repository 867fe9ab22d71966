import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { copying, createProject } from '../support/project.js';

function server(variable, run) {
  const url = process.env[variable];
  if (!url) throw new Error(`${variable} is not set. Run this through .ci/with-databases.`);
  return { url, port: new URL(url).port, run: (sql) => run(url, sql) };
}

/** `run` gives the rows of a statement, as the administrator. */
export const postgres = server('TEST_POSTGRES_URL', async (url, sql) => {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
});

export const mariadb = server('TEST_MARIADB_URL', async (uri, sql) => {
  const client = await mysql.createConnection({ uri, multipleStatements: true });
  return (await client.query(sql).finally(() => client.end()))[0];
});

/** Has each character that means something in a URL or in an ODBC connection string. */
export const PASSWORD = 'hush#?/:;{x}}=+%41 &é@hush';

/** The password with only the escapes that SQLAlchemy needs. */
export const RAW_PASSWORD = PASSWORD.replace(/[%@]/g, encodeURIComponent);

export const projectOf = (connection, query, files) =>
  createProject(copying({ a: { connection, query } }), files);

/** Copies the query's rows. `rows` is undefined if no file was written. */
export async function read(connection, query, { files, env } = {}) {
  const project = projectOf(connection, query, files);
  const result = await project.cli('-e', { env });
  return { ...result, rows: project.has('out/a.jsonl') ? project.rows('a') : undefined };
}

/** The text of a template for the query's first row. */
export async function rendered(connection, query, template) {
  const operations = [{ operation: 'add_columns', columns: { v: template } }];
  const project = createProject({
    sources: { a: { connection, query } },
    transformations: { t: { source: '$sources.a', operations } },
    destinations: { t: { source: '$transformations.t', extension: 'jsonl' } },
  });
  const { code, stderr } = await project.cli();
  return code === 0 ? project.rows('t')[0].v : stderr;
}

/** The port of a relay that hangs up, in good order, after `bytes` from the server. */
export async function cuttingAfter(bytes, port) {
  const relay = createServer((client) => {
    const upstream = connect(port, '127.0.0.1');
    for (const socket of [client, upstream]) socket.on('error', () => {});
    client.on('data', (data) => upstream.write(data)).on('close', () => upstream.destroy());
    upstream.on('end', () => client.end());
    upstream.on('data', (data) => {
      client.write(data);
      if (upstream.bytesRead < bytes) return;
      client.end();
      upstream.destroy();
    });
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void relay.close());
  return relay.address().port;
}
