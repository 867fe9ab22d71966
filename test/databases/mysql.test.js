import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { tls } from '../support/certificate.js';
import { mariadb, read, rendered } from './servers.js';

let files;
let socket;

beforeAll(async () => {
  await mariadb.run(`SET sql_mode = '';
    CREATE OR REPLACE TABLE typed (big BIGINT UNSIGNED, price DECIMAL(30, 2), f DOUBLE, flag BOOLEAN,
      bits BIT(9), d DATE, zero DATE, dt DATETIME(6), t TIME(1), y YEAR, j JSON, raw VARBINARY(4),
      latin VARCHAR(9) CHARACTER SET latin1, code VARCHAR(9) COLLATE utf8mb4_bin);
    INSERT INTO typed VALUES (18446744073709551615, -12345678901234567890.10, 1, TRUE, 257,
      '2025-01-05', '0000-00-00', '2025-01-05 08:05:00.12', '-100:30:00.5', 2024, '{"a": 1.0}', 0x00ff,
      'Núñez €', '007')`);
  const [paths] = await mariadb.run('SELECT @@ssl_cert AS cert, @@socket AS socket');
  files = { 'ca.pem': readFileSync(paths.cert), 'other.pem': tls.cert };
  socket = paths.socket;
});

test('cells keep their digits and their types', async () => {
  expect((await read(mariadb.url, 'SELECT * FROM typed')).rows).toEqual([
    {
      big: '18446744073709551615',
      price: '-12345678901234567890.10',
      f: '1.0',
      flag: '1',
      bits: '257',
      d: '2025-01-05',
      zero: '0000-00-00',
      dt: '2025-01-05 08:05:00.120000',
      t: '-5 days +19:29:59.500000',
      y: '2024',
      j: '{"a": 1.0}',
      raw: '\\x00ff',
      latin: 'Núñez €',
      code: '007',
    },
  ]);
  expect(
    await rendered(
      mariadb.url,
      'SELECT * FROM typed',
      '{{ d.year }}|{{ dt.minute }}|{{ price * 2 }}',
    ),
  ).toBe('2025|5|-24691357802469135780.20');
});

// The server's certificate is for the name localhost only.
const cipherWith = (host, options) =>
  read(`mysql://root@${host}:${mariadb.port}/test?${options}`, "SHOW STATUS LIKE 'Ssl_cipher'", {
    files,
  });

test.each([
  ['127.0.0.1', '', true],
  ['127.0.0.1', 'ssl_disabled=true', false],
  ['127.0.0.1', 'ssl_mode=REQUIRED', true],
  ['localhost', 'ssl_ca=ca.pem', true],
  ['127.0.0.1', 'ssl_ca=ca.pem&ssl_verify_identity=false', true],
  ['127.0.0.1', 'ssl_ca=ca.pem&ssl_check_hostname=False', true],
])('%s with "%s" is encrypted: %s', async (host, options, isEncrypted) => {
  const { rows, stderr } = await cipherWith(host, options);
  expect(
    rows?.map(({ Value }) => Value !== ''),
    stderr,
  ).toEqual([isEncrypted]);
});

test.each([
  ['localhost', 'ssl_ca=other.pem', /self.signed/],
  ['localhost', 'ssl_verify_cert=true', /self.signed/],
  ['127.0.0.1', 'ssl_ca=ca.pem', /does not match/],
])('%s with %s is not trusted', async (host, options, message) => {
  expect((await cipherWith(host, options)).stderr).toMatch(message);
});

test.each([
  ['%%Y', '2025'],
  ['%Y%%', '2025%'],
])('the format %s gives %s', async (format, text) => {
  const { rows } = await read(mariadb.url, `SELECT DATE_FORMAT('2025-01-05', '${format}') AS text`);
  expect(rows).toEqual([{ text }]);
});

test('a Unix socket', async () => {
  const url = `mysql+mysqldb://root@/test?unix_socket=${socket}&connect_timeout=20`;
  expect((await read(url, 'SELECT 1 AS n')).rows).toEqual([{ n: '1' }]);
});

test('read_timeout limits a silence', async () => {
  const { stderr } = await read(`${mariadb.url}?read_timeout=1`, 'SELECT SLEEP(30)');
  expect(stderr).toMatch(/read_timeout has passed/);
});

test.each([
  ["LOAD DATA LOCAL INFILE 'ca.pem' INTO TABLE typed", /local infile|READ ONLY/],
  ['DO 1', /gives no table/],
  ['BEGIN NOT ATOMIC SELECT 1; SELECT 2; END', /more than one table/],
])('%s is refused', async (query, message) => {
  expect((await read(mariadb.url, query, { files })).stderr).toMatch(message);
});

test('a result that the server cuts short is an error, and its other warnings are passed on', async () => {
  const cut = await read(
    mariadb.url,
    "SELECT GROUP_CONCAT(REPEAT('x', 1000)) AS v FROM seq_1_to_2000",
  );
  expect(cut).toMatchObject({ code: 1, stderr: expect.stringContaining('cut the result short') });
  const doubtful = await read(mariadb.url, "SELECT CAST('7th' AS INT) AS v");
  expect(doubtful).toMatchObject({ code: 0, stderr: expect.stringMatching(/warned: Truncated/) });
});
