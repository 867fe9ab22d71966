import { expect, test } from 'vitest';
import { postgres, read, rendered } from './servers.js';

test('digits and dates stay as they are', async () => {
  const query = `SELECT 9007199254740993 AS big, 1.50 AS price, date '2025-01-05' AS day, 1 > 1 AS later`;
  expect((await read(postgres.url, query)).rows).toEqual([
    { big: '9007199254740993', price: '1.50', day: '2025-01-05', later: 'False' },
  ]);
});

test('dates, times, intervals and numerics are values', async () => {
  const query = `SELECT date '2025-01-05' AS d, timestamptz '2025-01-05 08:05:00.12-05' AS z, time '08:30' AS t, interval '1 mon 2 days -03:00:00' AS i, 1.10 AS n, 1::float8 AS f, date 'infinity' AS far, '{"a": 1.0}'::json AS j`;
  const v = '{{ d.year }}|{{ z }}|{{ t.minute }}|{{ i }}|{{ n * 3 }}|{{ f }}|{{ far }}|{{ j.a }}';
  expect(await rendered(postgres.url, query, v)).toBe(
    '2025|2025-01-05 13:05:00.120000+00:00|30|31 days 21:00:00|3.30|1.0|infinity|1.0',
  );
});

test('options reach the driver', async () => {
  const query = "SELECT current_setting('application_name') AS name";
  expect((await read(`${postgres.url}?application_name=a+b`, query)).rows).toEqual([
    { name: 'a b' },
  ]);
  expect((await read(`${postgres.url}?sslmode=verify-full`, query)).stderr).toMatch(
    /not support SSL/,
  );
});
