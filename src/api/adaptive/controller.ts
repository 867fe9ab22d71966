import type { HttpRequest } from '../transport.js';
import { AdaptiveConcurrency } from './concurrency.js';
import { AdaptiveRate } from './rate.js';

/** No answer, or one from a server or gateway that is too busy. A 500 is more often about one record. */
const OVERLOADED = [0, 502, 503, 504];
const TOO_MANY_REQUESTS = 429;

/** A bad request may be turned away before it queues, so its latency counts only where there is no other. */
const MOST_ERRORS_IGNORED = 100;

/** Timers fire late, so this much lost time may be made up for. */
const CATCH_UP_MS = 5;

/** What `pool_size: auto` knows of a server: how many requests to have under way, and how far apart. */
export class AdaptiveController {
  private readonly concurrency: AdaptiveConcurrency;
  private readonly rate = new AdaptiveRate();
  private underWay = 0;
  private errorsInARow = 0;
  private nextStartAt = 0;

  constructor(ceiling: number) {
    this.concurrency = new AdaptiveConcurrency(ceiling);
  }

  /** One request at a time is enough to learn when a server stops refusing. */
  get level(): number {
    return this.rate.isRefusing ? 1 : this.concurrency.level;
  }

  /** Returns how long the next request must wait. */
  began(now: number): number {
    this.underWay++;
    this.nextStartAt = Math.max(this.nextStartAt, now - CATCH_UP_MS) + 1000 / this.rate.perSecond;
    return this.nextStartAt - now;
  }

  /** `status` is 0 where no answer came. Returns how long the next request must wait. */
  ended(request: HttpRequest, status: number, beganAt: number, now: number): number {
    const underWay = this.underWay--;
    if (status === TOO_MANY_REQUESTS) return this.rate.refused(beganAt, now);
    if (OVERLOADED.includes(status)) {
      this.concurrency.refused(beganAt, now, underWay);
      return 0;
    }
    this.rate.answered(beganAt, this.nextStartAt > now - CATCH_UP_MS / 2);
    this.errorsInARow = status >= 400 ? this.errorsInARow + 1 : 0;
    if (this.errorsInARow === 0 || this.errorsInARow > MOST_ERRORS_IGNORED)
      this.concurrency.answered(kindOf(request, status), now - beganAt, underWay);
    return 0;
  }
}

/** Equal for requests that should take a server about equally long: no ids or values, and all descriptors as one. */
function kindOf({ method, path }: HttpRequest, status: number): string {
  const route = path.replace(/=[^&]*|\/[\da-f-]{32,36}$|\w+(?=Descriptors\b)/g, '');
  return `${method} ${route} ${status}`;
}
