import PQueue, { type Options } from 'p-queue';
import { AUTO } from '../config/kinds.js';
import type { Config } from '../config/settings.js';
import { AdaptiveController } from './adaptive/controller.js';
import type { HttpRequest, Reply, Transport } from './transport.js';

/** Timers are too coarse to space single requests of a high rate, so those start a few at a time. */
const MOST_INTERVALS_A_SECOND = 50;

/**
 * Decides when each request of a connection starts: by `pool_size`, `rate_limit` and `Retry-After`.
 */
export class RequestQueue {
  private readonly queue: PQueue;
  /** The means to fail each request that has not started. */
  private readonly waiting = new Set<(reason: unknown) => void>();
  private readonly adaptive: AdaptiveController | undefined;
  private heldUntil = 0;
  private resumption: NodeJS.Timeout | undefined;

  /** Once `signal` is aborted, the requests that still wait throw its reason. */
  constructor(
    private readonly transport: Transport,
    { pool_size, max_pool_size, rate_limit }: Config['connection'],
    private readonly signal: AbortSignal,
  ) {
    this.adaptive = pool_size === AUTO ? new AdaptiveController(max_pool_size) : undefined;
    this.queue = new PQueue({
      concurrency: this.adaptive?.level ?? pool_size,
      ...(rate_limit && intervalFor(rate_limit)),
    });
    // p-queue's own `signal` option would also cut off the requests under way, whose answers must
    // still be recorded, and costs two listeners for each request.
    signal.addEventListener('abort', () => {
      clearTimeout(this.resumption);
      this.queue.clear();
      for (const reject of this.waiting) reject(signal.reason);
    });
  }

  /** The number of requests allowed under way, where that adapts. */
  get level(): number | undefined {
    return this.adaptive?.level;
  }

  /** `requestNow` is called when the request's turn comes. If it gives none, there is no reply. */
  send(requestNow: () => HttpRequest | undefined, goesFirst = false): Promise<Reply | undefined> {
    return new Promise((resolve, reject) => {
      this.signal.throwIfAborted();
      this.waiting.add(reject);
      const start = () => {
        this.waiting.delete(reject);
        const request = requestNow();
        if (!request) return Promise.resolve(undefined);
        return this.adaptive ? this.measure(request, this.adaptive) : this.transport.send(request);
      };
      this.queue.add(start, goesFirst ? { priority: 1 } : undefined).then(resolve, reject);
    });
  }

  /** Starts no request for this long, or for as long as an earlier hold still lasts. */
  holdFor(ms: number): void {
    if (ms <= 0 || this.signal.aborted || performance.now() + ms <= this.heldUntil) return;
    this.heldUntil = performance.now() + ms;
    this.queue.pause();
    clearTimeout(this.resumption);
    // A timer can fire up to a millisecond early.
    this.resumption = setTimeout(() => this.queue.start(), ms + 1);
  }

  /** The outcome takes effect before this request's place is given to the next. */
  private async measure(request: HttpRequest, adaptive: AdaptiveController): Promise<Reply> {
    const beganAt = performance.now();
    this.holdFor(adaptive.began(beganAt));
    let status = 0;
    try {
      const reply = await this.transport.send(request);
      status = reply.status;
      return reply;
    } finally {
      this.holdFor(adaptive.ended(request, status, beganAt, performance.now()));
      if (this.queue.concurrency !== adaptive.level) this.queue.concurrency = adaptive.level;
    }
  }
}

/** The most requests that can ever be under way. */
export function largestPoolSize({ pool_size, max_pool_size }: Config['connection']): number {
  return pool_size === AUTO ? max_pool_size : pool_size;
}

function intervalFor(
  rate: number,
): Pick<Options<never, never>, 'intervalCap' | 'interval' | 'strict'> {
  const intervalCap = Math.ceil(rate / MOST_INTERVALS_A_SECOND);
  return { intervalCap, interval: (intervalCap * 1000) / rate, strict: true };
}
