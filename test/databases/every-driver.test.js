import { beforeAll, describe, expect, test } from 'vitest';
import {
  cuttingAfter,
  mariadb,
  PASSWORD,
  postgres,
  projectOf,
  RAW_PASSWORD,
  read,
} from './servers.js';

const POSTGRES = {
  server: postgres,
  series: (count) => `SELECT n FROM generate_series(1, ${count}) n`,
  endless: 'WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM t) SELECT n FROM t',
  failingLate: 'SELECT 1 / (3000 - n) AS n FROM generate_series(1, 5000) n',
  sleep: 'SELECT pg_sleep(50)',
  sleepers: "SELECT pid AS id FROM pg_stat_activity WHERE wait_event = 'PgSleep'",
  echo: (text) => `SELECT '${text}'::int`,
};

const MARIADB = {
  server: mariadb,
  series: (count) => `SELECT seq AS n FROM seq_1_to_${count}`,
  endless: 'SELECT seq AS n FROM seq_1_to_999999999999',
  failingLate: 'SELECT IF(seq < 3000, 1, (SELECT 1 UNION SELECT seq)) AS n FROM seq_1_to_5000',
  sleep: 'SELECT SLEEP(50)',
  sleepers: "SELECT id FROM information_schema.processlist WHERE info = 'SELECT SLEEP(50)'",
  echo: (text) => `SELECT \`${text}\``,
};

const DRIVERS = [
  { name: 'pg', form: 'postgresql+psycopg2://WHO/postgres', ...POSTGRES },
  { name: 'mysql2', form: 'mysql+pymysql://WHO/test?charset=utf8mb4', ...MARIADB },
  { name: 'psqlODBC', form: 'postgresql+pyodbc://WHO/postgres', ...POSTGRES },
  // This driver holds the whole result in memory.
  { name: 'MariaDB ODBC', form: 'mariadb+pyodbc://WHO/test', ...MARIADB, endless: undefined },
];

beforeAll(async () => {
  await postgres.run(`DROP TABLE IF EXISTS kept; DROP ROLE IF EXISTS writer;
    CREATE ROLE writer LOGIN PASSWORD '${PASSWORD}';
    CREATE TABLE kept AS SELECT 1 AS n; ALTER TABLE kept OWNER TO writer`);
  await mariadb.run(`CREATE OR REPLACE USER writer IDENTIFIED BY '${PASSWORD}';
    GRANT ALL ON test.* TO writer; CREATE OR REPLACE TABLE kept AS SELECT 1 AS n`);
});

describe.each(DRIVERS)('$name', ({ form, server, ...sql }) => {
  const urlWith = ({ password = RAW_PASSWORD, port = server.port }) =>
    form.replace('WHO', `writer:${password}@127.0.0.1:${port}`);
  const url = urlWith({});

  test('reads every row, with an awkward password', async () => {
    const { rows, stderr } = await read(url, `${sql.series(3000)};`);
    expect(
      rows?.map(({ n }) => Number(n)),
      stderr,
    ).toEqual(Array.from({ length: 3000 }, (_, at) => at + 1));
  });

  test('keeps long text, Unicode, empty text and nulls', async () => {
    const query = `SELECT repeat('é😀', 300000) AS text, 'Núñez' AS "prénom", '' AS empty, NULL AS nothing`;
    const { rows, stderr } = await read(url, query);
    expect(rows, stderr).toEqual([
      { text: 'é😀'.repeat(300000), prénom: 'Núñez', empty: '', nothing: '' },
    ]);
  });

  test('an empty result has its columns', async () => {
    const { stdout } = await projectOf(url, 'SELECT n FROM kept WHERE n = 0').cli('inspect a');
    expect(stdout).toBe('n\n');
  });

  test('two columns of one name are refused', async () => {
    expect((await read(url, 'SELECT 1 AS n, 2 AS n')).stderr).toMatch(
      /two columns would be named n/,
    );
  });

  if (sql.endless)
    test('inspect reads only the start of an endless query', async () => {
      expect((await projectOf(url, sql.endless).cli('inspect a --rows 2')).stdout).toBe(
        'n\n1\n2\n',
      );
    });

  test('an error after many rows leaves no file', async () => {
    expect(await read(url, sql.failingLate)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/division by zero|more than 1 row/),
      rows: undefined,
    });
  });

  test('a lost connection is an error, and not a shorter table', async () => {
    const port = await cuttingAfter(100_000, server.port);
    expect(await read(urlWith({ port }), sql.series(200_000))).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/could not be read/),
      rows: undefined,
    });
  });

  test.each(['DELETE FROM kept', 'DROP TABLE kept', 'SELECT 1; COMMIT; DELETE FROM kept; COMMIT'])(
    '%s changes nothing',
    async (query) => {
      expect((await read(url, query)).code).toBe(2);
      expect(await server.run('SELECT n FROM kept')).toEqual([{ n: 1 }]);
    },
  );

  test('a signal stops a long query', async () => {
    const sleepers = async () => (await server.run(sql.sleepers)).map(({ id }) => id);
    const earlier = await sleepers();
    const running = projectOf(url, sql.sleep).cli();
    const hasBegun = async () => (await sleepers()).some((id) => !earlier.includes(id));
    await expect.poll(hasBegun, { timeout: 30_000, interval: 200 }).toBe(true);
    const sentAt = Date.now();
    running.child.kill('SIGTERM');
    expect((await running).code).toBe(143);
    expect(Date.now() - sentAt).toBeLessThan(25_000);
  });

  test('a password that is wrong, or that the server repeats, is not shown', async () => {
    const refused = await read(urlWith({ password: 'hush-wrong' }), 'SELECT 1');
    const echoed = await read(url, sql.echo(PASSWORD));
    expect(refused.stderr).toMatch(/authentication failed|Access denied/);
    expect(echoed.stderr).toContain('***');
    expect(JSON.stringify([refused, echoed])).not.toContain('hush');
  });
});
