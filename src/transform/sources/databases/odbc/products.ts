/** What is known of one kind of database and its ODBC drivers. */
export interface Product {
  /** A statement that only this product accepts. */
  probe?: string;
  /** The names under which its drivers register, best first. */
  drivers: string[];
  /** What to install, to complete "Install ...". */
  download: string;
  /** Attributes that make the driver stream, and keep values whole. */
  settings?: Record<string, string>;
  /** Statements that make the connection read-only. */
  readOnly?: string[];
  /** Whether a column's stated size is a true limit, and not the driver's guess. */
  hasTrueSizes?: boolean;
  /** Whether sizes count UTF-16 units, and not characters. */
  countsUtf16?: boolean;
  /** Whether it has unsigned integers, which the package odbc reads as signed. */
  hasUnsigned?: boolean;
  /** Whether its integers are described as decimals, or as floats too. */
  integersAre?: 'decimals' | 'floats';
}

export const SQL_SERVER: Product = {
  probe: 'SELECT @@MICROSOFTVERSION',
  drivers: ['ODBC Driver 18 for SQL Server', 'ODBC Driver 17 for SQL Server'],
  download: "Microsoft's ODBC Driver 18 for SQL Server",
  hasTrueSizes: true,
  countsUtf16: true,
};

const POSTGRESQL: Product = {
  probe: 'SELECT pg_backend_pid()',
  drivers: ['PostgreSQL Unicode', 'PostgreSQL Unicode(x64)', 'PostgreSQL'],
  download: 'psqlODBC',
  settings: {
    UseDeclareFetch: '1',
    Fetch: '1024',
    // Otherwise a varchar of no stated length is cut off.
    MaxVarcharSize: '0',
    UnknownsAsLongVarchar: '1',
    BoolsAsChar: '0',
    LFConversion: '0',
  },
  readOnly: ['SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY', 'SET TRANSACTION READ ONLY'],
};

const MYSQL: Product = {
  probe: 'SELECT @@sql_mode',
  drivers: ['MariaDB Unicode', 'MySQL ODBC 8.0 Unicode Driver'],
  download: 'MariaDB Connector/ODBC',
  settings: { charset: 'utf8mb4' },
  readOnly: ['SET SESSION TRANSACTION READ ONLY'],
  hasUnsigned: true,
};

const ORACLE: Product = {
  probe: "SELECT SYS_CONTEXT('USERENV', 'SID') FROM DUAL WHERE ROWNUM = 1",
  drivers: [23, 21, 19].map((version) => `Oracle ${version} ODBC driver`),
  download: "Oracle's Instant Client with its ODBC package",
  readOnly: ['SET TRANSACTION READ ONLY'],
  hasTrueSizes: true,
  integersAre: 'floats',
};

const SNOWFLAKE: Product = {
  probe: 'SELECT CURRENT_WAREHOUSE()',
  drivers: ['SnowflakeDSIIDriver', 'Snowflake'],
  download: "Snowflake's ODBC driver",
  hasTrueSizes: true,
  integersAre: 'decimals',
};

export const OTHER_PRODUCT: Product = { drivers: [], download: "the database's ODBC driver" };

/** By SQLAlchemy's name for the dialect. */
export const PRODUCTS = new Map<string, Product>(
  Object.entries({
    mssql: SQL_SERVER,
    postgresql: POSTGRESQL,
    postgres: POSTGRESQL,
    mysql: MYSQL,
    mariadb: MYSQL,
    oracle: ORACLE,
    snowflake: SNOWFLAKE,
  }),
);
