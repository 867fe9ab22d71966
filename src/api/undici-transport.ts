import { readFileSync } from 'node:fs';
import { rootCertificates } from 'node:tls';
import type { Dispatcher } from 'undici';
import type { Config } from '../config/settings.js';
import { SetupError, tryTo } from '../errors.js';
import { safe, say } from '../text/message.js';
import { Network } from './network.js';
import { proxyFor } from './proxy.js';
import { largestPoolSize } from './request-queue.js';
import { BodyCollector, type Reply, type Transport } from './transport.js';

/** Sends over lightbeam's own connections. */
export function undiciTransport({ connection, limits }: Config): Transport {
  const ca = connection.ca_file ? [...rootCertificates, readPem(connection.ca_file)] : undefined;
  const network = new Network({
    timeoutMs: Math.ceil(connection.timeout * 1000),
    connections: largestPoolSize(connection),
    tls: { ca, rejectUnauthorized: connection.verify_ssl },
  });
  const { dispatcher } = network;
  return {
    // `dispatch` spares each reply a stream, which would cost more than the rest of a send.
    send: (request) =>
      new Promise((resolve, reject) => {
        dispatcher.dispatch(request, new ReplyHandler(limits.reply_size, resolve, reject));
      }),
    proxyFor,
    close: () => network.close(),
  };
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
