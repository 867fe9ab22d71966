import { unescape as percentDecoded } from 'node:querystring';
import { SetupError, WordedError } from '../errors.js';
import { type Message, safe, say } from '../text/message.js';
import { isExempt } from './no-proxy.js';

export interface ProxyServer {
  /** The proxy's URL without the credentials, so that it may be shown. */
  address: string;
  /** The environment variable that names it. */
  variable: string;
  isSocks: boolean;
  credentials: { username: string; password: string } | undefined;
}

/** The proxy failed or refused, so the request never reached its server. */
export class ProxyError extends WordedError {
  constructor(
    message: Message,
    readonly hint: Message,
    /** Trying again would not help, and might lock the account. */
    readonly isLasting = false,
  ) {
    super(message);
  }
}

const FOR_HTTP = ['http_proxy', 'HTTP_PROXY'];
const FOR_HTTPS = ['https_proxy', 'HTTPS_PROXY', ...FOR_HTTP];
/** The port that curl assumes for a proxy. */
const USUAL_PORT = 1080;

/** The proxy that the environment names for this URL. */
export function proxyFor(url: string | URL): ProxyServer | undefined {
  const { env } = process;
  const target = new URL(url);
  const variable = (target.protocol === 'https:' ? FOR_HTTPS : FOR_HTTP).find((name) =>
    env[name]?.trim(),
  );
  if (!variable || isExempt(env.no_proxy || env.NO_PROXY || '', target)) return undefined;
  return parseProxy(variable, env[variable]?.trim() ?? '');
}

/** The credentials are split off first, since `URL` would read a password with `/` as a host. */
function parseProxy(variable: string, value: string): ProxyServer {
  const [, scheme, login, host = ''] =
    /^(?:([a-z\d]+):\/\/)?(?:(.*)@)?([^/]*)\/?[^@]*$/is.exec(value) ?? [];
  const port = /^http/i.test(scheme ?? '') || /:\d+$/.test(host) ? '' : `:${USUAL_PORT}`;
  const written = `${scheme ?? 'http'}://${host}${port}`;
  if (!/^(https?|socks|socks5h?):\/\/./i.test(written) || !URL.canParse(written)) {
    throw new SetupError(say`${safe(variable)} is not the address of a proxy.`, {
      hint: say`Write it as http://host:port or http://user:password@host:port.`,
    });
  }
  const url = new URL(written);
  const [username = '', ...rest] = login?.split(':') ?? [];
  const credentials = login
    ? { username: percentDecoded(username), password: percentDecoded(rest.join(':')) }
    : undefined;
  return {
    address: `${url.protocol}//${url.host}`,
    variable,
    isSocks: url.protocol.startsWith('socks'),
    credentials,
  };
}

/** The value of `Proxy-Authorization`. */
export function proxyAuthorization({ credentials }: ProxyServer): string | undefined {
  if (!credentials) return undefined;
  return `Basic ${Buffer.from(`${credentials.username}:${credentials.password}`).toString('base64')}`;
}

/** The credentials to cut from a proxy's error page. */
export function proxySecrets(proxy: ProxyServer | undefined): string[] {
  if (!proxy?.credentials) return [];
  const { username, password } = proxy.credentials;
  return [proxyAuthorization(proxy)?.split(' ')[1] ?? '', password, username];
}

export function proxyHint({ variable }: ProxyServer): Message {
  return say`Check ${safe(variable)} and that the proxy can reach the host, or list the host in NO_PROXY.`;
}

/** `what` completes "the proxy ...". */
export function proxyFailure(proxy: ProxyServer, what: Message, isLasting = false): ProxyError {
  return new ProxyError(say`the proxy ${safe(proxy.address)} ${what}`, proxyHint(proxy), isLasting);
}

/** The proxy answered with `status`, in place of connecting to `host`. */
export function proxyRefusal(proxy: ProxyServer, host: string, status: number): ProxyError {
  const name = say`the proxy ${safe(proxy.address)}`;
  if (status === 407) {
    const what = proxy.credentials ? say`refused its credentials` : say`asks for credentials`;
    const hint = say`Write ${safe(proxy.variable)} as http://user:password@host:port. Only Basic authentication is supported.`;
    return new ProxyError(say`${name} ${what} (407)`, hint, true);
  }
  if (status >= 500 || status === 408 || status === 429)
    return proxyFailure(proxy, say`could not connect to ${safe(host)} (${safe(status)})`);
  const hint = say`Ask whoever runs the proxy to allow that host and port, or list the host in NO_PROXY.`;
  return new ProxyError(say`${name} refused access to ${safe(host)} (${safe(status)})`, hint, true);
}
