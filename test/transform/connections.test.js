// Only translates connection strings. test/databases runs queries.
import { expect, test } from 'vitest';
import { Options } from '../../dist/transform/project/options.js';
import { mysqlSettings } from '../../dist/transform/sources/databases/mysql/settings.js';
import { connectionString } from '../../dist/transform/sources/databases/odbc/attributes.js';
import { columnName } from '../../dist/transform/sources/databases/odbc/names.js';
import { PRODUCTS } from '../../dist/transform/sources/databases/odbc/products.js';
import { targetOf } from '../../dist/transform/sources/databases/odbc/target.js';
import { readerFor } from '../../dist/transform/sources/databases/odbc/types.js';
import { withoutSecrets } from '../../dist/transform/sources/databases/secrets.js';

const setting = (content) =>
  new Options({ content, origin: 'p.yaml:1', folder: '.' }, '', 'connection');
const MICROSOFT = 'ODBC Driver 18 for SQL Server';

test.each([
  [
    'mssql+pyodbc://u:pw@host:1433/db?driver=ODBC+Driver+17+for+SQL+Server&TrustServerCertificate=yes',
    'ODBC Driver 17 for SQL Server',
    'Server=host,1433;Database=db;UID=u;PWD=pw;TrustServerCertificate=yes',
  ],
  ['mssql+pyodbc://u:pw@sis', undefined, 'DSN=sis;UID=u;PWD=pw'],
  ['mssql://host\\SIS/db', MICROSOFT, 'Server=host\\SIS;Database=db;Trusted_Connection=Yes'],
  [
    'mssql://@host/db?trusted_connection=yes',
    MICROSOFT,
    'Server=host;Database=db;trusted_connection=yes',
  ],
  [
    'mssql://u@azure:a#b?c/d:e%40f@host/db',
    MICROSOFT,
    'Server=host;Database=db;UID=u@azure;PWD=a#b?c/d:e@f',
  ],
  ['mssql://u:a@b@host/db', MICROSOFT, 'Server=host;Database=db;UID=u;PWD=a@b'],
  [
    'mssql://u:x};Encrypt=no@host/db?APP={a;b',
    MICROSOFT,
    'Server=host;Database=db;UID=u;PWD={x}};Encrypt=no};APP={{a;b}',
  ],
  [
    'mssql+pyodbc:///?odbc_connect=DSN%3Dsis%3BPWD%3D%7Ba%3Bb%252B%7D%3B',
    undefined,
    'DSN=sis;PWD={a;b+}',
  ],
  [
    'mssql+pymssql://u:pw@host?charset=utf8&tds_version=7.4',
    'FreeTDS',
    'Server=host;UID=u;PWD=pw;TDS_Version=7.4',
  ],
  [
    'snowflake://u:pw@org-acct/db/s?warehouse=w&role=&authenticator=oauth',
    'SnowflakeDSIIDriver',
    'Server=org-acct.snowflakecomputing.com;Database=db;Schema=s;UID=u;PWD=pw;Warehouse=w;Authenticator=oauth',
  ],
  ['oracle://u:pw@tns', 'Oracle 23 ODBC driver', 'DBQ=tns;UID=u;PWD=pw'],
  [
    'oracle+cx_oracle://u:pw@host/sis',
    'Oracle 23 ODBC driver',
    'DBQ=(DESCRIPTION=(ADDRESS=(PROTOCOL=TCP)(HOST=host)(PORT=1521))(CONNECT_DATA=(SID=sis)));UID=u;PWD=pw',
  ],
  [
    'oracle+oracledb://u:pw@host:1522/?service_name=sis&driver=Mine',
    'Mine',
    'DBQ=(DESCRIPTION=(ADDRESS=(PROTOCOL=TCP)(HOST=host)(PORT=1522))(CONNECT_DATA=(SERVICE_NAME=sis)));UID=u;PWD=pw',
  ],
  ['odbc://Driver={A; B}; PWD = a@b%41;', undefined, 'Driver={A; B};PWD=a@b%41'],
])('%s in ODBC', (url, driver, expected) => {
  const { drivers, attributes } = targetOf(setting(url));
  expect([drivers?.[0], connectionString(attributes)]).toEqual([driver, expected]);
});

test.each([
  ['mssql://u:a@hush/hush@host/db', /not of the form/],
  ['mssql://u:a@hush?a=b@host/db', /not of the form/],
  ['mssql://u:hush@host:port/db', /not of the form/],
  ['mssql://u:hush@host/db?Encrypt=', /name=value/],
  ['mssql+pymssql://u:hush@host/db?encryption=require', /option encryption/],
  ['snowflake://u:hush@acct/db?insecure_mode=true', /option insecure_mode/],
  ['oracle://u:hush@host/sid?service_name=s', /both a SID and/],
  ['odbc://DSN=sis;PWD=a;hush', /name=value;name=value/],
  ['mysql://u:hush@host/db?sslmode=REQUIRED', /option sslmode/],
  ['mysql://u@host/db?password=a&hush', /an option that/],
  ['mysql://u:hush@host/db?ssl_ca=', /ssl_ca .* given a value/],
  ['mysql://u:hush@host/db?ssl_ca=absent.pem', /ssl_ca names: it does not exist/],
  ['mysql://u:hush@host/db?ssl_verify_cert=maybe', /true or false/],
  ['mysql://u:hush@host/db?ssl_disabled=1&ssl_verify_cert=1', /contradict/],
  ['mysql://u:hush@host/db?ssl_mode=REQUIRED&ssl_verify_identity=1', /contradict/],
])('%s is refused', (url, message) => {
  const translate = () => (url.startsWith('mysql') ? mysqlSettings : targetOf)(setting(url));
  expect(translate).toThrow(message);
  expect(translate).not.toThrow(/hush/);
});

test.each([
  ['mssql://u:hu%7Dsh%40@host/db', 'hu}sh@ hu}}sh@ hu%7Dsh%40'],
  ['mysql://u@host/db?password=hu%3Bsh&charset=utf8', 'hu;sh hu%3Bsh HU;SH'],
  ['snowflake://u@acct/db?token=one&private_key_file_pwd=two', 'one two one'],
  [
    'mssql+pyodbc:///?odbc_connect=UID%3Du%3BPWD%3D%7Bh%3Bu%7D%7D%252B%7D%3BA%3Db',
    'h;u}+ h;u}}+ h;u}}%2B',
  ],
  ['odbc://DSN=sis;Password = h&u ;UID=u', 'h&u h%26u H&U'],
])('the secrets of %s are masked', (url, said) => {
  expect(withoutSecrets(`got ${said}.`, url).replaceAll(' ', '')).toBe('got*********.');
});

test.each([
  ['snowflake', 'student_id _x date Mixed ORDER ROW COUNT(*) 1A É'],
  ['oracle', 'student_id _X DATE Mixed ORDER row COUNT(*) 1A É'],
  ['mssql', 'STUDENT_ID _X DATE Mixed ORDER ROW COUNT(*) 1A É'],
])('names from %s', (dialect, expected) => {
  const names = 'STUDENT_ID _X DATE Mixed ORDER ROW COUNT(*) 1A É'.split(' ');
  expect(names.map((name) => columnName(name, dialect)).join(' ')).toBe(expected);
});

test.each([
  [
    'mssql',
    [-155, 34, 7],
    '2024-05-01 08:05:00.1234567 -05:00',
    '2024-05-01 08:05:00.123456700-05:00',
  ],
  ['mssql', [3, 5, 2], -12.3, '-12.30'],
  ['mssql', [3, 5, 2], -123.4, /fills its decimal type/],
  ['mssql', [-9, 2, 0], '😀', '😀'],
  ['oracle', [-9, 2, 0], '😀', /cut off/],
  ['mssql', [12, 9, 0], 'N\ufffd\ufffdez', /UTF-8/],
  ['oracle', [6, 38, 0], 604822, 604822],
  ['oracle', [6, 38, 0], 2 ** 53, /more digits/],
  ['snowflake', [3, 38, 0], 604822, 604822],
])(
  'a cell from %s of type %j: %s',
  (dialect, [dataType, columnSize, decimalDigits], cell, expected) => {
    const value = readerFor({ dataType, columnSize, decimalDigits }, PRODUCTS.get(dialect))(cell);
    if (expected instanceof RegExp) expect(String(value.problem)).toMatch(expected);
    else expect(value.text ?? value).toBe(expected);
  },
);
