import { Socket } from 'node:net';
import { Agent, buildConnector, type Dispatcher, Pool } from 'undici';
import { say } from '../text/message.js';
import { connectionError, isTlsError } from './failures.js';
import { forwarding } from './forwarding.js';
import { type ProxyServer, proxyFailure, proxyFor } from './proxy.js';
import { openTunnel } from './tunnel.js';

interface NetworkOptions {
  /** For each stage: connecting, a tunnel, the handshake, the headers and each part of the body. */
  timeoutMs: number;
  /** The most connections to one origin. */
  connections?: number;
  tls?: { ca: string[] | undefined; rejectUnauthorized: boolean };
}

/** Pooled keep-alive connections. Each origin is reached directly, or through its proxy. */
export class Network {
  readonly dispatcher: Dispatcher = new Agent({
    factory: (origin) => this.poolFor(new URL(origin)),
  });
  private readonly sockets = new Set<Socket>();
  private readonly connector: buildConnector.connector;

  constructor(private readonly options: NetworkOptions) {
    this.connector = buildConnector({ ...options.tls, timeout: options.timeoutMs });
  }

  /** A socket that is still connecting belongs to no pool yet, and would keep the process alive. */
  async close(): Promise<void> {
    const destroyed = this.dispatcher.destroy();
    for (const socket of this.sockets) socket.destroy(new Error('The connection is closed.'));
    await destroyed;
  }

  private poolFor(target: URL): Dispatcher {
    const { timeoutMs, connections = null } = this.options;
    const proxy = proxyFor(target);
    const isForwarded = proxy && !proxy.isSocks && target.protocol === 'http:';
    const open = (address: buildConnector.Options) => {
      if (!proxy) return this.connect(address);
      return isForwarded ? this.connectTo(proxy) : this.tunnel(proxy, target, address);
    };
    const pool = new Pool(target.origin, {
      connections,
      headersTimeout: timeoutMs,
      bodyTimeout: timeoutMs,
      connect: (address, callback) => {
        open(address).then(
          (socket) => callback(null, socket),
          (error) => callback(error, null),
        );
      },
    });
    return isForwarded ? pool.compose(forwarding(proxy, target)) : pool;
  }

  private async tunnel(
    proxy: ProxyServer,
    target: URL,
    address: buildConnector.Options,
  ): Promise<Socket> {
    const httpSocket = await this.connectTo(proxy);
    await openTunnel(httpSocket, proxy, target, this.options.timeoutMs);
    return target.protocol === 'https:' ? this.connect({ ...address, httpSocket }) : httpSocket;
  }

  private async connectTo(proxy: ProxyServer): Promise<Socket> {
    const { protocol, host, hostname, port } = new URL(proxy.address);
    try {
      return await this.connect({ protocol, host, hostname: hostname.replace(/[[\]]/g, ''), port });
    } catch (error) {
      const what = say`cannot be reached: ${connectionError(error)}`;
      throw proxyFailure(proxy, what, isTlsError(error));
    }
  }

  private connect(address: buildConnector.Options): Promise<Socket> {
    return new Promise((resolve, reject) => {
      // undici gives the socket at once, though its types do not say so.
      const opening: unknown = this.connector(address, (error, socket) =>
        error ? reject(error) : resolve(socket),
      );
      if (!(opening instanceof Socket)) return;
      this.sockets.add(opening);
      opening.once('close', () => this.sockets.delete(opening));
    });
  }
}
