import type { Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { connectionError, throughProxy, underlying } from '../../../api/failures.js';
import { userAgent } from '../../../api/headers.js';
import type { Network } from '../../../api/network.js';
import { ProxyError, proxyFor } from '../../../api/proxy.js';
import { reasonOf, SetupError } from '../../../errors.js';
import { withoutPercents } from '../../../text/escapes.js';
import { safe, say } from '../../../text/message.js';
import type { Options } from '../../project/options.js';
import { type Connection, type Server, type Session, TransferError } from './remote.js';

const MOST_REDIRECTS = 20;

/** `fetch` would unpack a reply itself, and take one that is cut off for whole. */
const DECODERS = new Map<string, () => Transform>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

/** A URL names one file, since HTTP has no way to list a folder. */
export function httpServer(file: Options): Server {
  if (!URL.canParse(file.text()))
    file.fail(say`this is not a URL.`, say`In a password, write / as %2F, ? as %3F and # as %23.`);
  const url = new URL(file.text());
  // The credentials and the query may be secrets.
  const name = url.origin + url.pathname;
  const route = () => throughProxy(proxyFor(url));

  async function connect(session: Session): Promise<Connection> {
    const { interceptors } = await import('undici');
    const redirects = interceptors.redirect({ maxRedirections: MOST_REDIRECTS });
    const following = (await networkOf(session)).dispatcher.compose(redirects);
    return {
      list: async () => undefined,
      async download(_path, sink) {
        const { statusCode, headers, body } = await following.request({
          origin: url.origin,
          path: url.pathname + url.search,
          method: 'GET',
          headers: headersFor(url),
        });
        if (statusCode !== 200 && statusCode !== 203) {
          body.on('error', () => {}).destroy();
          if (statusCode === 404) return undefined;
          const reason = say`the server answered ${safe(statusCode)}${route()}`;
          throw new TransferError(reason, isPassing(statusCode));
        }
        const decoder = DECODERS.get(String(headers['content-encoding']).toLowerCase());
        await (decoder ? pipeline(body, decoder(), sink) : pipeline(body, sink));
        const isFramed = 'content-length' in headers || 'transfer-encoding' in headers;
        return { sizes: [], marksItsEnd: isFramed || !!decoder };
      },
    };
  }

  function explain(error: unknown): TransferError {
    const cause = underlying(error);
    return (
      proxyFailureOf(cause) ?? new TransferError(say`${connectionError(cause)}${route()}`, true)
    );
  }

  return {
    start: url.pathname,
    pattern: [],
    nameOf: () => name,
    pathHint: say`Check the URL.`,
    absence: say`the server answered 404`,
    route,
    connect,
    explain,
  };
}

/** Connections that follow the proxy settings, and close with the session. */
export async function networkOf({ timeoutMs, signal }: Session): Promise<Network> {
  // Loaded here, since most projects read only local files.
  const { Network } = await import('../../../api/network.js');
  signal.throwIfAborted();
  const network = new Network({ timeoutMs });
  signal.addEventListener('abort', () => void network.close().catch(() => {}));
  return network;
}

export const isPassing = (status: number) => status >= 500 || status === 408 || status === 429;

export function proxyFailureOf(cause: unknown): TransferError | undefined {
  if (cause instanceof SetupError) throw cause;
  return cause instanceof ProxyError
    ? new TransferError(reasonOf(cause), !cause.isLasting, cause.hint)
    : undefined;
}

function headersFor({ username, password }: URL): Record<string, string> {
  const login = Buffer.from(withoutPercents(`${username}:${password}`)).toString('base64');
  return {
    'user-agent': userAgent(),
    accept: '*/*',
    'accept-encoding': 'gzip',
    ...(username && { authorization: `Basic ${login}` }),
  };
}
