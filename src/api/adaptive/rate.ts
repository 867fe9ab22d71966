import { RecentRefusals } from './refusals.js';

const REFUSALS_BEFORE_A_LIMIT = 2;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;

/** After a refusal the rate lies between these shares of what it was. */
const LEAST_SHARE = 0.3;
const MOST_SHARE = 0.85;
/** Where this many were answered since the last refusal, the rate cannot have been far too high. */
const LONG_RUN = 300;
const LEAST_SHARE_AFTER_LONG_RUN = 0.75;
/** It starts a little below the rate that the server has been accepting. */
const MARGIN = 0.92;

/** The growth with each answer: slow around the rate that was last accepted, and ever faster beyond it. */
const CAREFUL_GROWTH = 0.0002;
const BOLD_GROWTH = 0.001;
const BOLD_ABOVE = 1.08;

/**
 * Finds the rate at which a server stops answering 429. Concurrency cannot do that, since even one
 * request at a time may be too many for a fast server.
 */
export class AdaptiveRate {
  /** Requests a second. There is no limit until refusals come close together. */
  perSecond = Number.POSITIVE_INFINITY;
  private accepted = Number.POSITIVE_INFINITY;
  private readonly refusals = new RecentRefusals(REFUSALS_BEFORE_A_LIMIT);
  private answers = 0;
  private since: number | undefined;
  private lastRefusalAt = Number.NEGATIVE_INFINITY;
  /** Above zero until a request that began after the last refusal is answered. */
  private pauseMs = 0;

  /** The server has refused, and has not yet accepted a request again. */
  get isRefusing(): boolean {
    return this.pauseMs > 0;
  }

  /** `wasHeld` says that this rate is what holds requests back. Otherwise a higher one has not been tried. */
  answered(beganAt: number, wasHeld: boolean): void {
    this.answers++;
    this.refusals.answered();
    this.since ??= beganAt;
    if (beganAt > this.lastRefusalAt) this.pauseMs = 0;
    if (!wasHeld) return;
    const ahead = this.perSecond / this.accepted;
    this.perSecond *= 1 + (ahead > BOLD_ABOVE ? BOLD_GROWTH * ahead ** 2 : CAREFUL_GROWTH);
  }

  /** Returns how long no request should start. */
  refused(beganAt: number, now: number): number {
    this.refusals.refused();
    if (this.isTooFast(beganAt)) this.slowDown(now);
    if (beganAt < this.lastRefusalAt) return 0;
    this.lastRefusalAt = now;
    this.pauseMs = Math.min(this.pauseMs * 2 || FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
    return this.pauseMs;
  }

  /** It takes a burst of refusals to set a limit. After that, the first of each spell lowers it. */
  private isTooFast(beganAt: number): boolean {
    if (!Number.isFinite(this.perSecond)) return this.refusals.isBurst;
    return !this.isRefusing && beganAt >= this.lastRefusalAt;
  }

  /** The allowance was used up at the last refusal and is again now, so the answers in between measure it. */
  private slowDown(now: number): void {
    if (this.since === undefined) return;
    const measured = (1000 * this.answers) / (now - this.since);
    const current = Number.isFinite(this.perSecond) ? this.perSecond : measured;
    const least = this.answers < LONG_RUN ? LEAST_SHARE : LEAST_SHARE_AFTER_LONG_RUN;
    this.perSecond = Math.max(current * least, Math.min(current * MOST_SHARE, measured * MARGIN));
    this.accepted = this.perSecond / MARGIN;
    [this.answers, this.since] = [0, now];
  }
}
