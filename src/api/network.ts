import { setMaxListeners } from 'node:events';
import type { Socket } from 'node:net';
import { Agent, buildConnector, type Dispatcher, Pool, ProxyAgent } from 'undici';
import { say } from '../text/message.js';
import { connectionTrouble, isTlsTrouble } from './failures.js';
import { forwarding } from './forwarding.js';
import { type ProxyServer, proxyFailure, proxyFor } from './proxy.js';
import { openTunnel } from './tunnel.js';

interface NetworkOptions {
  /** For each stage: connecting, a tunnel, the handshake, the headers and each part of the body. */
  timeoutMs: number;
  /** The most to one origin. */
  connections?: number;
  tls?: { ca: string[] | undefined; rejectUnauthorized: boolean };
}

/** Pooled keep-alive connections. Each origin is reached directly, or through its proxy. */
export class Network {
  readonly dispatcher: Dispatcher = new Agent({
    factory: (origin) => this.poolFor(new URL(origin)),
  });
  private readonly closing = new AbortController();
  private readonly connector: buildConnector.connector;

  constructor(private readonly options: NetworkOptions) {
    const { signal } = this.closing;
    setMaxListeners(0, signal);
    this.connector = buildConnector({ ...options.tls, timeout: options.timeoutMs, signal });
  }

  /** A socket that is still connecting belongs to no pool yet, and would keep the process alive. */
  async close(): Promise<void> {
    const destroyed = this.dispatcher.destroy();
    this.closing.abort();
    await destroyed;
  }

  private poolFor(target: URL): Dispatcher {
    const { timeoutMs, connections = null, tls } = this.options;
    const limits = { connections, headersTimeout: timeoutMs, bodyTimeout: timeoutMs };
    const proxy = proxyFor(target);
    if (!proxy) return new Pool(target.origin, { ...limits, connect: this.connector });
    if (proxy.address.startsWith('socks')) {
      const requestTls = { ...tls, timeout: timeoutMs };
      return new ProxyAgent({ ...limits, ...proxy.credentials, uri: proxy.address, requestTls });
    }
    const isTunnelled = target.protocol === 'https:';
    const pool = new Pool(target.origin, {
      ...limits,
      connect: (address, callback) => {
        (isTunnelled ? this.tunnel(proxy, target, address) : this.connectTo(proxy)).then(
          (socket) => callback(null, socket),
          (error) => callback(error, null),
        );
      },
    });
    return isTunnelled ? pool : pool.compose(forwarding(proxy, target));
  }

  private async tunnel(
    proxy: ProxyServer,
    { hostname, port }: URL,
    address: buildConnector.Options,
  ): Promise<Socket> {
    const httpSocket = await this.connectTo(proxy);
    await openTunnel(httpSocket, proxy, `${hostname}:${port || 443}`, this.options.timeoutMs);
    return this.connect({ ...address, httpSocket });
  }

  private async connectTo(proxy: ProxyServer): Promise<Socket> {
    const { protocol, host, hostname, port } = new URL(proxy.address);
    try {
      return await this.connect({ protocol, host, hostname: hostname.replace(/[[\]]/g, ''), port });
    } catch (error) {
      const what = say`cannot be reached: ${connectionTrouble(error)}`;
      throw proxyFailure(proxy, what, isTlsTrouble(error));
    }
  }

  private connect(address: buildConnector.Options): Promise<Socket> {
    return new Promise((resolve, reject) => {
      this.connector(address, (error, socket) => (error ? reject(error) : resolve(socket)));
    });
  }
}
