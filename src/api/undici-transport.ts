import { readFileSync } from 'node:fs';
import { rootCertificates } from 'node:tls';
import { Agent, type Dispatcher, EnvHttpProxyAgent } from 'undici';
import type { Config } from '../config/settings.js';
import { reasonOf, SetupError, tryTo } from '../errors.js';
import { safe, say } from '../text/message.js';
import { BodyCollector, type Reply, type Transport } from './transport.js';

/** Pooled keep-alive connections, through `HTTPS_PROXY` unless `NO_PROXY` says otherwise. */
export function undiciTransport({ connection, limits }: Config): Transport {
  const dispatcher = createDispatcher(connection);
  return {
    // `dispatch` spares each reply a stream, which would cost more than the rest of a send.
    send: (request) =>
      new Promise((resolve, reject) => {
        dispatcher.dispatch(request, new ReplyHandler(limits.reply_size, resolve, reject));
      }),
    close: () => dispatcher.destroy(),
  };
}

function createDispatcher(connection: Config['connection']): Dispatcher {
  const timeout = Math.ceil(connection.timeout * 1000);
  const ca = connection.ca_file ? [...rootCertificates, readPem(connection.ca_file)] : undefined;
  const tls = { timeout, ca, rejectUnauthorized: connection.verify_ssl };
  const options = {
    connections: connection.pool_size,
    headersTimeout: timeout,
    bodyTimeout: timeout,
    connect: tls,
  };
  const { https_proxy, HTTPS_PROXY, http_proxy, HTTP_PROXY } = process.env;
  if (!(https_proxy || HTTPS_PROXY || http_proxy || HTTP_PROXY)) return new Agent(options);
  try {
    return new EnvHttpProxyAgent({ ...options, requestTls: tls, proxyTls: tls });
  } catch (cause) {
    throw new SetupError(say`HTTPS_PROXY or HTTP_PROXY cannot be used: ${reasonOf(cause)}.`, {
      hint: say`Write it as http://host:port.`,
    });
  }
}

function readPem(file: string): string {
  const pem = tryTo(`read connection.ca_file ${file}`, () => readFileSync(file, 'utf8'));
  if (pem.includes('-----BEGIN')) return pem;
  throw new SetupError(say`connection.ca_file ${safe(file)} holds no PEM certificate.`, {
    hint: say`Export it as Base-64, so that it starts with -----BEGIN CERTIFICATE-----.`,
  });
}

class ReplyHandler implements Dispatcher.DispatchHandler {
  private readonly body: BodyCollector;
  private status = 0;
  private headers: Reply['headers'] = {};

  constructor(
    limit: number,
    private readonly resolve: (reply: Reply) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    this.body = new BodyCollector(limit);
  }

  // undici recognises this style of handler by this method.
  onRequestStart(): void {}

  onResponseStart(
    _: Dispatcher.DispatchController,
    status: number,
    headers: Reply['headers'],
  ): void {
    this.status = status;
    this.headers = headers;
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    try {
      this.body.add(chunk);
    } catch (error) {
      controller.abort(error as Error);
    }
  }

  onResponseEnd(): void {
    try {
      const body = this.body.text(this.headers['content-encoding'] === 'gzip');
      this.resolve({ status: this.status, headers: this.headers, body });
    } catch (error) {
      this.reject(error);
    }
  }

  onResponseError(_: Dispatcher.DispatchController, error: Error): void {
    this.reject(error);
  }
}
