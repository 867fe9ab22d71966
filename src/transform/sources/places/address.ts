import { withoutPercents } from '../../../text/escapes.js';
import { safe, say } from '../../../text/message.js';
import type { Options } from '../../project/options.js';

export interface Address {
  scheme: string;
  user: string | undefined;
  password: string | undefined;
  host: string;
  port: number | undefined;
  /** Without the slash that follows the host. */
  path: string;
  /** The scheme, the host and the port, which may be shown. */
  origin: string;
}

const HOST_AND_PATH = /^(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{0,5}))?\/(.*)$/is;

/**
 * Reads `scheme://user:password@host:port/path`. `URL` would take a wildcard's `?` for a query, and
 * a password's `/` or `#` for the end of the host. No message quotes the text.
 */
export function addressOf(url: Options, source: Options): Address {
  const [, scheme = '', rest = ''] = /^(\w+):\/\/(.*)$/s.exec(url.text().trim()) ?? [];
  const [reading, another] = readingsOf(rest);
  const form = safe(`${scheme}://user@host/folder/file`);
  if (!reading) return url.fail(say`this URL has no host and path.`, say`Write it as ${form}.`);
  // Guessing could send a password to the wrong host.
  if (another)
    url.fail(
      say`this URL has a / and an @ that leave its host in doubt.`,
      say`Write a path's @ as %40, and give the password in the source's password.`,
    );
  const { login, host, port, path } = reading;
  const [user = '', ...parts] = login.split(':');
  const password = source.get('password')?.text() ?? withoutPercents(parts.join(':'));
  requireSet(`${user} ${password}`, url);
  if (Number(port) > 65_535) url.fail(say`the port of this URL is above 65535.`);
  return {
    scheme: scheme.toLowerCase(),
    user: withoutPercents(user) || undefined,
    password: password || undefined,
    host: host.replace(/[[\]]/g, ''),
    port: port ? Number(port) : undefined,
    path: withoutPercents(path),
    origin: `${scheme.toLowerCase()}://${host}${port ? `:${port}` : ''}`,
  };
}

/** Each way to split the text into a login, a host and a path. */
function readingsOf(text: string) {
  const hostStarts = [0, ...Array.from(text.matchAll(/@/g), ({ index }) => index + 1)];
  return hostStarts.flatMap((at) => {
    const login = text.slice(0, Math.max(0, at - 1));
    const [, host, port = '', path = ''] = HOST_AND_PATH.exec(text.slice(at)) ?? [];
    return host === undefined || /^[^:]*\//.test(login) ? [] : [{ login, host, port, path }];
  });
}

/** A login with a placeholder for its password would count towards locking the account. */
export function requireSet(text: string, setting: Options): void {
  const name = /\$\{(\w+)\}/.exec(text)?.[1];
  if (name)
    setting.fail(
      say`the parameter ${safe(name)} is not set.`,
      say`Set it in the environment, or with -p '{"${safe(name)}": "..."}'.`,
    );
}
