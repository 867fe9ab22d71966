import PQueue, { type Options } from 'p-queue';
import type { Config } from '../config/settings.js';

/** Timers are too coarse to space single requests of a high rate, so those start a few at a time. */
const MOST_INTERVALS_A_SECOND = 50;

/**
 * Decides when each request of a connection starts: by `pool_size`, `rate_limit` and `Retry-After`.
 */
export class RequestQueue {
  private readonly queue: PQueue;
  private heldUntil = 0;
  private resumption: NodeJS.Timeout | undefined;

  /** Once `signal` is aborted, the requests that still wait throw its reason. */
  constructor(
    { pool_size, rate_limit }: Config['connection'],
    private readonly signal: AbortSignal,
  ) {
    this.queue = new PQueue({ concurrency: pool_size, ...(rate_limit && intervalFor(rate_limit)) });
    signal.addEventListener('abort', () => clearTimeout(this.resumption));
  }

  /** A request that has started is left to finish after an abort, so that its answer is recorded. */
  async run<T>(request: () => Promise<T>): Promise<T> {
    let started: Promise<T> | undefined;
    const start = () => {
      started = request();
      return started;
    };
    try {
      return await this.queue.add(start, { signal: this.signal });
    } catch (error) {
      if (started) return started;
      throw error;
    }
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
