import PQueue, { type Options } from 'p-queue';
import type { Config } from '../config/settings.js';

/** Timers are too coarse to space single requests of a high rate, so those start a few at a time. */
const MOST_INTERVALS_A_SECOND = 50;

/**
 * Decides when each request of a connection starts: by `pool_size`, `rate_limit` and `Retry-After`.
 */
export class RequestQueue {
  private readonly queue: PQueue;
  /** The means to fail each request that has not started. */
  private readonly waiting = new Set<(reason: unknown) => void>();
  private heldUntil = 0;
  private resumption: NodeJS.Timeout | undefined;

  /** Once `signal` is aborted, the requests that still wait throw its reason. */
  constructor(
    { pool_size, rate_limit }: Config['connection'],
    private readonly signal: AbortSignal,
  ) {
    this.queue = new PQueue({ concurrency: pool_size, ...(rate_limit && intervalFor(rate_limit)) });
    // p-queue's own `signal` option would also cut off the requests under way, whose answers must
    // still be recorded, and costs two listeners for each request.
    signal.addEventListener('abort', () => {
      clearTimeout(this.resumption);
      this.queue.clear();
      for (const reject of this.waiting) reject(signal.reason);
    });
  }

  run<T>(request: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.signal.throwIfAborted();
      this.waiting.add(reject);
      const start = () => {
        this.waiting.delete(reject);
        return request();
      };
      this.queue.add(start).then(resolve, reject);
    });
  }

  /** Starts no request for this long, or for as long as an earlier hold still lasts. */
  holdFor(ms: number): void {
    if (this.signal.aborted || performance.now() + ms <= this.heldUntil) return;
    this.heldUntil = performance.now() + ms;
    this.queue.pause();
    clearTimeout(this.resumption);
    // A timer can fire up to a millisecond early.
    this.resumption = setTimeout(() => this.queue.start(), ms + 1);
  }
}

function intervalFor(
  rate: number,
): Pick<Options<never, never>, 'intervalCap' | 'interval' | 'strict'> {
  const intervalCap = Math.ceil(rate / MOST_INTERVALS_A_SECOND);
  return { intervalCap, interval: (intervalCap * 1000) / rate, strict: true };
}
