import { expect, test } from 'vitest';
import { copying, createProject } from '../support/project.js';

const connection = process.env.TEST_POSTGRES_URL;
if (!connection)
  throw new Error('Set TEST_POSTGRES_URL to a server to test against. .ci/run starts one.');

test('a query streams, and keeps digits and dates as they are', async () => {
  const query = `SELECT n, 9007199254740993 AS big, 1.50 AS price, date '2025-01-05' AS day, n > 1 AS later, NULL AS nothing FROM generate_series(1, 5000) n;`;
  const project = createProject(
    copying({ a: { connection: connection.replace('://', '+psycopg2://'), query } }),
  );
  expect((await project.cli()).code).toBe(0);
  expect(project.rows('a')).toHaveLength(5000);
  expect(project.rows('a')[0]).toEqual({
    n: '1',
    big: '9007199254740993',
    price: '1.50',
    day: '2025-01-05',
    later: 'False',
    nothing: '',
  });
});

test('dates, times, intervals and numerics are values', async () => {
  const query = `SELECT date '2025-01-05' AS d, timestamptz '2025-01-05 08:05:00.12-05' AS z, time '08:30' AS t, interval '1 mon 2 days -03:00:00' AS i, 1.10 AS n, 1::float8 AS f, date 'infinity' AS far, '{"a": 1.0}'::json AS j`;
  const v = '{{ d.year }}|{{ z }}|{{ t.minute }}|{{ i }}|{{ n * 3 }}|{{ f }}|{{ far }}|{{ j.a }}';
  const project = createProject({
    sources: { a: { connection, query } },
    transformations: {
      t: { source: '$sources.a', operations: [{ operation: 'add_columns', columns: { v } }] },
    },
    destinations: { t: { source: '$transformations.t', extension: 'jsonl' } },
  });
  expect((await project.cli()).code).toBe(0);
  expect(project.rows('t')[0].v).toBe(
    '2025|2025-01-05 13:05:00.120000+00:00|30|31 days 21:00:00|3.30|1.0|infinity|1.0',
  );
});

test('inspect reads only the start of an endless query', async () => {
  const project = createProject(
    copying({
      a: {
        connection,
        query: 'WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM t) SELECT n FROM t',
      },
    }),
  );
  expect((await project.cli('inspect a --rows 2')).stdout).toBe('n\n1\n2\n');
});

test.each([
  ['SELECT * FROM nowhere', /relation "nowhere" does not exist/],
  ['SELECT 1 / (3000 - n) FROM generate_series(1, 5000) n', /division by zero/],
  ['SELECT 1; COMMIT; CREATE TABLE changed (n int)', /multiple commands/],
])('%s fails and writes nothing', async (query, message) => {
  const project = createProject(copying({ a: { connection, query } }));
  expect((await project.cli()).stderr).toMatch(message);
  expect(project.has('out/a.jsonl')).toBe(false);
});

test('a password never reaches a message', async () => {
  const project = createProject(
    copying({
      a: { connection: connection.replace(/\/\/[^@]*@/, '//nobody:hush@'), query: 'SELECT 1' },
    }),
  );
  const { code, stderr } = await project.cli('-e');
  expect(code).toBe(2);
  expect(stderr).not.toContain('hush');
});
