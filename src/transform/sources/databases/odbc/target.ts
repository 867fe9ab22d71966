import { say } from '../../../../text/message.js';
import type { Options } from '../../../project/options.js';
import {
  type DatabaseUrl,
  formDecoded,
  parseUrl,
  refuseOtherOptions,
  splitScheme,
} from '../url.js';
import {
  type Attribute,
  attributesOf,
  braced,
  hasAttribute,
  parseAttributes,
} from './attributes.js';
import { PRODUCTS, type Product, SQL_SERVER } from './products.js';

/** A connection in ODBC's terms. */
export interface Target {
  attributes: Attribute[];
  /** The drivers to try in turn, or undefined if the attributes choose one. */
  drivers: string[] | undefined;
  product: Product | undefined;
}

type Translate = (url: DatabaseUrl, connection: Options) => Attribute[];

export function targetOf(connection: Options): Target {
  const { dialect, driver, rest } = splitScheme(connection.text());
  const product = PRODUCTS.get(dialect);
  if (dialect === 'odbc' && /^[\w\s.-]+=/.test(rest))
    return { attributes: parseAttributes(rest, connection), drivers: undefined, product };
  const url = parseUrl(connection);
  if (url.options.has('odbc_connect'))
    return { attributes: fromOdbcConnect(url, connection), drivers: undefined, product };
  const named = url.options.get('driver');
  const attributes = translatorFor(dialect, driver)(url, connection);
  if (hasAttribute(attributes, 'DSN') || hasAttribute(attributes, 'Driver'))
    return { attributes, drivers: undefined, product };
  // pymssql is built on FreeTDS. Otherwise it is no stand-in, since it ignores Encrypt=yes.
  const usual = driver === 'pymssql' ? ['FreeTDS', ...SQL_SERVER.drivers] : product?.drivers;
  return {
    attributes,
    drivers: named ? [named.replace(/^\{(.*)\}$/, '$1')] : (usual ?? []),
    product,
  };
}

function translatorFor(dialect: string, driver: string): Translate {
  if (driver === 'pymssql') return fromPymssql;
  if (driver !== 'pyodbc' && dialect === 'oracle') return fromOracle;
  if (driver !== 'pyodbc' && dialect === 'snowflake') return fromSnowflake;
  return (url, connection) => fromPyodbc(url, dialect, connection);
}

/** SQLAlchemy decodes this option a second time. */
function fromOdbcConnect(url: DatabaseUrl, connection: Options): Attribute[] {
  refuseOtherOptions(url, ['odbc_connect', 'autocommit'], connection);
  return parseAttributes(formDecoded(url.options.get('odbc_connect') ?? ''), connection);
}

/** Options of pyodbc itself, and `driver`. All others are the ODBC driver's. */
const NOT_ATTRIBUTES = ['driver', 'autocommit', 'ansi', 'unicode_results'];

function fromPyodbc(url: DatabaseUrl, dialect: string, connection: Options): Attribute[] {
  const options = [...url.options].filter(([name]) => !NOT_ATTRIBUTES.includes(name));
  if (options.some(([name, value]) => !/^[\w .-]+$/.test(name) || value === ''))
    connection.fail(
      say`an option in connection is not of the form name=value.`,
      say`Write an & in a value as %26.`,
    );
  const given = attributesOf(Object.fromEntries(options));
  const has = (...names: string[]) => names.some((name) => hasAttribute(given, name));
  const isMssql = dialect === 'mssql';
  const isDsn = !url.database && !url.port && !url.options.has('driver') && !has('DSN', 'Driver');
  const place = isMssql ? { Server: sqlServerAddress(url) } : { Server: url.host, Port: url.port };
  const isTrusted = isMssql && !url.user && !has('UID', 'Authentication', 'Trusted_Connection');
  return [
    ...attributesOf(isDsn ? { DSN: url.host } : { ...place, Database: url.database }),
    ...credentials(url, dialect),
    ...attributesOf({ Trusted_Connection: isTrusted ? 'Yes' : '' }),
    ...given,
  ];
}

const sqlServerAddress = ({ host, port }: DatabaseUrl) => (port ? `${host},${port}` : host);

function credentials({ user, password }: DatabaseUrl, dialect = ''): Attribute[] {
  // Outside braces, psqlODBC takes + and % in a password for escapes.
  if (/^(postgres|odbc)/.test(dialect) && /[+%]/.test(password))
    return [...attributesOf({ UID: user }), ['PWD', braced(password)]];
  return attributesOf({ UID: user, PWD: password });
}

/** `names` gives the attribute for each option of a Python driver, or '' if it needs none. */
function renamedOptions(
  url: DatabaseUrl,
  names: Record<string, string>,
  connection: Options,
): Attribute[] {
  refuseOtherOptions(url, ['driver', ...Object.keys(names)], connection);
  return [...url.options].flatMap(([option, value]) => {
    const name = names[option];
    return name ? attributesOf({ [name]: value }) : [];
  });
}

const PYMSSQL_OPTIONS = { charset: '', autocommit: '', tds_version: 'TDS_Version', appname: 'APP' };

const fromPymssql: Translate = (url, connection) => [
  ...attributesOf({ Server: sqlServerAddress(url), Database: url.database }),
  ...(url.user ? credentials(url) : attributesOf({ Trusted_Connection: 'Yes' })),
  ...renamedOptions(url, PYMSSQL_OPTIONS, connection),
];

const ORACLE_OPTIONS = { service_name: '', encoding: '', nencoding: '' };

const fromOracle: Translate = (url, connection) => [
  ...attributesOf({ DBQ: oracleAddress(url, connection) }),
  ...credentials(url),
  ...renamedOptions(url, ORACLE_OPTIONS, connection),
];

/** The path is a SID. With neither that nor a service, the host is a TNS name. */
function oracleAddress(
  { host, port, database, options }: DatabaseUrl,
  connection: Options,
): string {
  const service = options.get('service_name');
  if (service && database)
    connection.fail(say`connection has both a SID and a service_name.`, say`Remove one of them.`);
  if (!service && !database) return host;
  const address = `(ADDRESS=(PROTOCOL=TCP)(HOST=${host})(PORT=${port || 1521}))`;
  const data = service ? `SERVICE_NAME=${service}` : `SID=${database}`;
  return `(DESCRIPTION=${address}(CONNECT_DATA=(${data})))`;
}

const SNOWFLAKE_OPTIONS = {
  account: 'Account',
  database: 'Database',
  schema: 'Schema',
  warehouse: 'Warehouse',
  role: 'Role',
  authenticator: 'Authenticator',
  token: 'Token',
  passcode: 'Passcode',
  private_key_file: 'PRIV_KEY_FILE',
  private_key_file_pwd: 'PRIV_KEY_FILE_PWD',
  application: 'Application',
  login_timeout: 'Login_Timeout',
  network_timeout: 'Network_Timeout',
  client_session_keep_alive: 'CLIENT_SESSION_KEEP_ALIVE',
  autocommit: '',
};

const fromSnowflake: Translate = (url, connection) => {
  const [database, schema, ...more] = url.database.split('/');
  if (more.length > 0) connection.fail(say`the path in connection must be /database/schema.`);
  const isAccount = !url.port && !url.host.includes('.snowflakecomputing.');
  const given = renamedOptions(url, SNOWFLAKE_OPTIONS, connection);
  const fromPath = attributesOf({
    Server: isAccount ? `${url.host}.snowflakecomputing.com` : url.host,
    Port: url.port,
    Database: database,
    Schema: schema,
  });
  return [
    ...fromPath.filter(([name]) => !hasAttribute(given, name)),
    ...credentials(url),
    ...given,
  ];
};
