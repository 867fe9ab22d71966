import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { SslOptions } from 'mysql2';
import { tryTo } from '../../../../errors.js';
import { safe, say } from '../../../../text/message.js';
import type { Options } from '../../../project/options.js';
import { CONNECT_SECONDS } from '../database.js';
import { parseUrl, refuseOtherOptions } from '../url.js';

export interface MysqlSettings {
  host: string;
  port: number;
  socketPath: string | undefined;
  user: string;
  password: string;
  database: string;
  connectMs: number;
  /** 0 for no limit. */
  readMs: number;
  tls: SslOptions | undefined;
  /** Whether a server that has no TLS will do. */
  isTlsOptional: boolean;
}

const TLS_MATERIAL = ['ssl_ca', 'ssl_cert', 'ssl_key', 'ssl_key_password', 'ssl_cipher'];
const TLS_CHECKS = ['ssl_verify_cert', 'ssl_verify_identity', 'ssl_check_hostname'];
const TLS_MODES = ['DISABLED', 'PREFERRED', 'REQUIRED', 'VERIFY_CA', 'VERIFY_IDENTITY'];

/** These tune Python's drivers. Here text always travels as utf8mb4, and nothing is written. */
const WITHOUT_EFFECT = [
  ...['charset', 'use_unicode', 'binary_prefix', 'autocommit', 'buffered', 'use_pure'],
  ...['compress', 'write_timeout', 'local_infile', 'auth_plugin'],
];

const KNOWN = [
  ...['user', 'password', 'unix_socket', 'connect_timeout', 'connection_timeout', 'read_timeout'],
  ...['ssl', 'ssl_mode', 'ssl_disabled', ...TLS_MATERIAL, ...TLS_CHECKS, ...WITHOUT_EFFECT],
];

/** Reads the values of a URL's options. */
class UrlOptions {
  constructor(
    private readonly values: Map<string, string>,
    readonly connection: Options,
  ) {}

  /** An empty value is mostly a parameter that was not set, and must not switch TLS off. */
  text(name: string, pattern = /./, expected = 'given a value'): string | undefined {
    const value = this.values.get(name);
    if (value === undefined || pattern.test(value)) return value;
    return this.connection.fail(say`${safe(name)} in connection must be ${safe(expected)}.`);
  }

  flag(name: string): boolean | undefined {
    const value = this.text(name, /^(true|false|yes|no|on|off|1|0)$/i, 'true or false');
    return value === undefined ? undefined : /^(true|yes|on|1)$/i.test(value);
  }

  milliseconds(name: string): number | undefined {
    const value = this.text(name, /^\d{1,6}$/, 'a number of seconds');
    return value === undefined ? undefined : Number(value) * 1000;
  }

  file(name: string): Buffer | undefined {
    const path = this.text(name);
    if (path === undefined) return undefined;
    const file = resolve(this.connection.entry.folder, path);
    return tryTo(`read the file that ${name} names`, () => readFileSync(file));
  }
}

export function mysqlSettings(connection: Options): MysqlSettings {
  const url = parseUrl(connection);
  refuseOtherOptions(url, KNOWN, connection);
  const options = new UrlOptions(url.options, connection);
  const socketPath = options.text('unix_socket');
  const mode = tlsMode(options) ?? (socketPath ? 'DISABLED' : 'PREFERRED');
  return {
    host: url.host || 'localhost',
    port: Number(url.port || 3306),
    socketPath,
    user: url.options.get('user') ?? url.user,
    password: url.options.get('password') ?? url.password,
    database: url.database,
    connectMs:
      options.milliseconds('connect_timeout') ??
      options.milliseconds('connection_timeout') ??
      CONNECT_SECONDS * 1000,
    readMs: options.milliseconds('read_timeout') ?? 0,
    tls: mode === 'DISABLED' ? undefined : tlsOptions(mode, options),
    isTlsOptional: mode === 'PREFERRED',
  };
}

/** One of `TLS_MODES`, or undefined if no option is about TLS. */
function tlsMode(options: UrlOptions): string | undefined {
  const pattern = new RegExp(`^(${TLS_MODES.join('|')})$`, 'i');
  const named = options.text('ssl_mode', pattern, `one of ${TLS_MODES.join(', ')}`)?.toUpperCase();
  const isOff = options.flag('ssl_disabled') || options.flag('ssl') === false;
  const isAsked =
    options.flag('ssl') ||
    TLS_MATERIAL.some((name) => options.text(name)) ||
    TLS_CHECKS.some((name) => options.flag(name));
  const mode = named ?? (isOff ? 'DISABLED' : isAsked ? checkedMode(options) : undefined);
  const isContradicted =
    (isOff && mode !== 'DISABLED') ||
    (isAsked && (mode === 'DISABLED' || mode === 'PREFERRED')) ||
    (mode === 'REQUIRED' && options.flag('ssl_verify_cert')) ||
    (mode !== 'VERIFY_IDENTITY' && checksIdentity(options));
  if (isContradicted)
    options.connection.fail(
      say`the TLS options in connection contradict each other.`,
      say`Keep ssl_mode and the files that it needs, and remove the rest.`,
    );
  return mode;
}

const checksIdentity = (options: UrlOptions) =>
  options.flag('ssl_verify_identity') ||
  (options.flag('ssl_check_hostname') ?? options.flag('ssl_verify_identity'));

/** Once TLS is asked for, each check is made unless it is switched off. */
function checkedMode(options: UrlOptions): string {
  if (options.flag('ssl_verify_cert') === false) return 'REQUIRED';
  return checksIdentity(options) === false ? 'VERIFY_CA' : 'VERIFY_IDENTITY';
}

function tlsOptions(mode: string, options: UrlOptions): SslOptions {
  const ca = options.file('ssl_ca');
  return {
    ca,
    cert: options.file('ssl_cert'),
    key: options.file('ssl_key'),
    passphrase: options.text('ssl_key_password'),
    ciphers: options.text('ssl_cipher'),
    rejectUnauthorized: mode.startsWith('VERIFY') || (options.flag('ssl_verify_cert') ?? !!ca),
    verifyIdentity: mode === 'VERIFY_IDENTITY',
  };
}
