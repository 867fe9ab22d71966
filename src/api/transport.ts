import { gunzipSync } from 'node:zlib';
import { errorCode, WordedError } from '../errors.js';
import { type Message, safe, say } from '../text/message.js';
import type { ProxyServer } from './proxy.js';

export interface HttpRequest {
  method: 'GET' | 'POST' | 'DELETE';
  origin: string;
  /** With the query string. */
  path: string;
  headers: Record<string, string>;
  body?: string | undefined;
  /** What a reply must not repeat, besides the `authorization` header. */
  secrets?: readonly string[];
}

export interface Reply {
  /** 0 when no answer came. */
  status: number;
  headers: Record<string, string | string[] | undefined>;
  body: string;
  /** The request that was answered, so that echoes of it can be cut from the body. */
  request?: HttpRequest | undefined;
  /** lightbeam's own account of what went wrong, where the server gave no usable one. */
  failure?: Message | undefined;
}

/** Makes one request, with no retry and no redirect. */
export interface Transport {
  send(request: HttpRequest): Promise<Reply>;
  /** Absent where the caller chooses the route. */
  proxyFor?(url: string): ProxyServer | undefined;
  /** Aborts the requests in flight. */
  close(): Promise<void>;
}

export function header(reply: Reply, name: string): string | undefined {
  const value = reply.headers[name];
  return Array.isArray(value) ? value[0] : value;
}

export function addressOf(url: string | URL): Pick<HttpRequest, 'origin' | 'path'> {
  const { origin, pathname, search } = new URL(url);
  return { origin, path: pathname + search };
}

export class ReplyTooLarge extends WordedError {
  constructor(limit: number) {
    super(say`the reply is larger than limits.reply_size (${safe(limit)} bytes)`);
  }
}

/** Gathers a reply's body, up to a limit. */
export class BodyCollector {
  private readonly chunks: Uint8Array[] = [];
  private size = 0;

  constructor(private readonly limit: number) {}

  add(chunk: Uint8Array): void {
    this.size += chunk.length;
    if (this.size > this.limit) throw new ReplyTooLarge(this.limit);
    this.chunks.push(chunk);
  }

  text(isGzipped = false): string {
    if (this.size === 0) return '';
    const bytes = Buffer.concat(this.chunks);
    try {
      const plain = isGzipped ? gunzipSync(bytes, { maxOutputLength: this.limit }) : bytes;
      return plain.toString().replace(/^\ufeff/, '');
    } catch (error) {
      throw errorCode(error) === 'ERR_BUFFER_TOO_LARGE' ? new ReplyTooLarge(this.limit) : error;
    }
  }
}

/** Sends through the caller's own `fetch`, for tracing or tests. */
export function fetchTransport(
  fetch: typeof globalThis.fetch,
  seconds: number,
  limit: number,
): Transport {
  const inFlight = new Set<AbortController>();
  return {
    async send({ method, origin, path, headers, body }) {
      const controller = new AbortController();
      const timer = setTimeout(
        () => controller.abort(new WordedError(say`timed out`)),
        seconds * 1000,
      );
      inFlight.add(controller);
      try {
        const { signal } = controller;
        const response = await fetch(origin + path, {
          method,
          headers,
          body,
          signal,
          redirect: 'manual',
        });
        const collector = new BodyCollector(limit);
        for await (const chunk of response.body ?? []) collector.add(chunk);
        const replyHeaders = Object.fromEntries(response.headers);
        return { status: response.status, headers: replyHeaders, body: collector.text() };
      } finally {
        clearTimeout(timer);
        inFlight.delete(controller);
      }
    },
    async close() {
      for (const controller of inFlight) controller.abort();
    },
  };
}
