import { pipeline } from 'node:stream/promises';
import { fetch, type Headers } from 'undici';
import { connectionError, throughProxy, underlying } from '../../../api/failures.js';
import { userAgent } from '../../../api/headers.js';
import { Network } from '../../../api/network.js';
import { ProxyError, proxyFor } from '../../../api/proxy.js';
import { reasonOf, SetupError } from '../../../errors.js';
import { withoutPercents } from '../../../text/escapes.js';
import { safe, say } from '../../../text/message.js';
import type { TransformContext } from '../../engine/table.js';
import type { Options } from '../../project/options.js';
import { type Connection, type Server, type Session, TransferError } from './remote.js';

/** A URL names one file, since HTTP has no way to list a folder. */
export function httpServer(file: Options, _: Options, { monitor }: TransformContext): Server {
  if (!URL.canParse(file.text()))
    file.fail(say`this is not a URL.`, say`In a password, write / as %2F, ? as %3F and # as %23.`);
  const url = new URL(file.text());
  // The credentials and the query may be secrets.
  const name = url.origin + url.pathname;
  const route = () => throughProxy(proxyFor(url));

  async function connect(session: Session): Promise<Connection> {
    const { dispatcher } = networkOf(session);
    return {
      list: async () => undefined,
      async download(_path, sink) {
        const request = { dispatcher, headers: headersFor(url) };
        const { status, headers, body } = await fetch(name + url.search, request);
        if (status === 404) return undefined;
        if (status !== 200 && status !== 203)
          throw new TransferError(
            say`the server answered ${safe(status)}${route()}`,
            isPassing(status),
          );
        await pipeline(body ?? [], sink);
        if (!marksItsEnd(headers))
          monitor.warn(
            say`The server of ${safe(name)} states no length, so a download that is cut off cannot be noticed. Have the file gzipped, or set require_rows.`,
          );
        // undici has compared the length.
        return [];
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
    connect,
    explain,
  };
}

/** Connections that follow the proxy settings, and close with the session. */
export function networkOf({ timeoutMs, signal }: Session): Network {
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
  return { 'user-agent': userAgent(), ...(username && { authorization: `Basic ${login}` }) };
}

const marksItsEnd = (headers: Headers) =>
  headers.has('content-length') || headers.has('transfer-encoding');
