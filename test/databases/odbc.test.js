import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { mariadb, postgres, projectOf, read, rendered } from './servers.js';

const PLACE = `Server=127.0.0.1;Port=${postgres.port};Database=postgres;UID=test`;
const connection = `odbc://Driver={PostgreSQL Unicode};${PLACE}`;

/** An environment with only these drivers and data sources, so that no vendor's driver is found. */
function registering(drivers, sources = '') {
  const entries = Object.entries(drivers).map(([name, file]) => `[${name}]\nDriver=${file}\n`);
  const folder = scratch({ 'odbcinst.ini': entries.join(''), 'odbc.ini': sources });
  return { ODBCSYSINI: folder, ODBCINI: join(folder, 'odbc.ini'), HOME: folder };
}

test('cells keep their digits and their types', async () => {
  const query = `SELECT 9007199254740993 AS big, 1.10::numeric(9, 2) AS n, 1::float8 AS f, false AS no,
    date '2025-01-05' AS d, timestamp '2025-01-05 08:05:00.123456' AS dt, time '08:30:00.5' AS t,
    '\\x00ff'::bytea AS raw, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid AS id,
    repeat('x', 9000)::varchar AS free, E'a\\nb' AS lines, NULL::int AS nothing`;
  const v = `{{ big }}|{{ n * 3 }}|{{ f }}|{{ no }}|{{ d.year }}|{{ dt }}|{{ t.microsecond }}|{{ raw }}|{{ id }}|{{ free | length }}|{{ lines | length }}|{{ nothing is none }}`;
  expect(await rendered(connection, query, v)).toBe(
    '9007199254740993|3.30|1.0|False|2025|2025-01-05 08:05:00.123456|500000|\\x00ff|A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11|9000|3|True',
  );
});

const viaMariadb = `odbc://Driver=MariaDB Unicode;Server=127.0.0.1;Port=${mariadb.port};UID=root`;

test.each([
  ['12345678901234567890.12', /more digits/, connection],
  ['9007199254740993::numeric', /more digits/, connection],
  ['1.00000000000000000001', /more digits/, connection],
  ['0.12::numeric(2, 2)', /fills its decimal type/, connection],
  ['(-0.12)::numeric(2, 2)', /fills its decimal type/, connection],
  ['1.2345678e10::real', /is a REAL/, connection],
  ["repeat('x', 9000)::varchar", /cut off/, `${connection};MaxVarcharSize=255`],
  ['18446744073709551615', /unsigned/, viaMariadb],
])('%s, which odbc would bend, stops the run', async (expression, message, url) => {
  const { code, stderr, rows } = await read(url, `SELECT ${expression} AS v`);
  expect(stderr).toMatch(/at \$sources.a:1, v /);
  expect(stderr).toMatch(message);
  expect({ code, rows }).toEqual({ code: 1, rows: undefined });
});

test('what a query writes is rolled back', async () => {
  await postgres.run('CREATE TABLE IF NOT EXISTS unwritten (n int)');
  // Nothing makes a SQL Server connection read-only, so this shows the rollback alone.
  const url = `mssql+pyodbc:///?odbc_connect=${encodeURIComponent(connection.slice('odbc://'.length))}`;
  const { rows } = await read(url, 'INSERT INTO unwritten VALUES (1) RETURNING n');
  expect(rows).toEqual([{ n: '1' }]);
  expect(await postgres.run('SELECT * FROM unwritten')).toEqual([]);
});

test.each(['mssql+pyodbc://test@sis', 'odbc://test@sis', 'odbc://DSN=sis;UID=test'])(
  '%s names a data source',
  async (url) => {
    const env = registering(
      { Any: 'psqlodbcw.so' },
      `[sis]\nDriver=Any\nServername=127.0.0.1\nPort=${postgres.port}\nDatabase=postgres\n`,
    );
    expect((await read(url, 'SELECT 1 AS n', { env })).rows).toEqual([{ n: '1' }]);
  },
);

test('the first usual driver that is installed is taken', async () => {
  const env = registering({ 'ODBC Driver 17 for SQL Server': 'psqlodbcw.so' });
  const url = `mssql://test@127.0.0.1/postgres?Port=${postgres.port}`;
  expect((await read(url, 'SELECT 1 AS "N"', { env })).rows).toEqual([{ N: '1' }]);
});

test("Snowflake's names in capitals are given in lower case", async () => {
  const env = registering({ SnowflakeDSIIDriver: 'psqlodbcw.so' });
  const url = `snowflake://test@127.0.0.1:${postgres.port}/postgres/public?warehouse=w&role=`;
  const { rows } = await read(url, 'SELECT 1 AS "STUDENT_ID", 2 AS "Mixed"', { env });
  expect(rows).toEqual([{ student_id: '1', Mixed: '2' }]);
});

test.each([
  ['mssql://u:hush@127.0.0.1/db', /Install Microsoft's ODBC Driver 18.*\?driver=NAME/s],
  ['oracle://u:hush@127.0.0.1/sid', /Install Oracle's Instant Client/],
  ['db2+pyodbc://u:hush@127.0.0.1/db', /names no ODBC driver/],
  ['odbc://DSN=absent;PWD=hush', /data source or driver .* is not there/],
])('%s says what to install', async (url, message) => {
  const { stderr } = await read(url, 'SELECT 1', { env: registering({}) });
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain('hush');
});

test('--redact shows only the SQLSTATE of what the server said', async () => {
  const { stderr } = await projectOf(connection, "SELECT ('Nú' || 'ñez')::int").cli('--redact');
  expect(stderr).toContain('SQLSTATE 22P02');
  expect(stderr).not.toContain('Núñez');
});
