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

/** A few refusals close together may be chance. It takes a further one, this many answers later, to confirm a limit. */
const ANSWERS_TO_CONFIRM = 20;
/** Until then the rate grows with each answer by this share, or by this many requests a second. */
const FIRST_GROWTH = 0.02;
const FIRST_STEP = 0.3;
/** Later it is slow around the rate that was last accepted, and ever faster beyond it. */
const CAREFUL_GROWTH = 0.0002;
const BOLD_ABOVE = 1.08;
const BOLD_TIMES_CAREFUL = 5;
/** A low rate brings few answers, so each counts for more, as far as refusals stay rare. */
const GROWTH_A_SECOND = 0.01;
const MOST_CAREFUL_GROWTH = 0.0007;

/** A lone refusal after this many answers, below a rate that was accepted, is no sign of a limit. */
const ANSWERS_BEFORE_A_STRAY = 20;
/** After this many of those, lone refusals are ignored, and a limit takes a larger burst. */
const MOST_STRAYS = 3;
const REFUSALS_AMONG_STRAYS = 6;

/**
 * Finds the rate at which a server stops answering 429. Concurrency cannot do that, since even one
 * request at a time may be too many for a fast server.
 */
export class AdaptiveRate {
  /** Requests a second. There is no limit until refusals come close together. */
  perSecond = Number.POSITIVE_INFINITY;
  /** Undefined until the limit is confirmed. */
  private accepted: number | undefined;
  private refusals = new RecentRefusals(REFUSALS_BEFORE_A_LIMIT);
  private answers = 0;
  private answersUnderLimit = 0;
  private since: number | undefined;
  private lastRefusalAt = Number.NEGATIVE_INFINITY;
  /** Above zero until a request that began after the last refusal is answered. */
  private pauseMs = 0;
  /** The pauses of the last spell of refusals, which is what finding the limit again will cost. */
  private pauses = 1;
  private strays = 0;

  /** The server has refused, and has not yet accepted a request again. */
  get isRefusing(): boolean {
    return this.pauseMs > 0;
  }

  /** `wasHeld` says that this rate is what holds requests back. Otherwise a higher one has not been tried. */
  answered(beganAt: number, wasHeld: boolean): void {
    this.answers++;
    this.answersUnderLimit = Number.isFinite(this.perSecond) ? this.answersUnderLimit + 1 : 0;
    this.refusals.answered();
    this.since ??= beganAt;
    if (beganAt > this.lastRefusalAt) this.pauseMs = 0;
    if (wasHeld) this.perSecond *= 1 + this.growth();
  }

  /** Returns how long no request should start. */
  refused(beganAt: number, now: number): number {
    this.refusals.refused();
    const isNews = !this.isRefusing && beganAt >= this.lastRefusalAt;
    if (!this.ignoresStrays) this.countStray(isNews);
    if (this.ignoresStrays && !this.refusals.isBurst && !this.isRefusing) return 0;
    // It takes a burst of refusals to set a limit. After that, the first of each spell lowers it.
    if (Number.isFinite(this.perSecond) ? isNews : this.refusals.isBurst) this.slowDown(now);
    if (beganAt < this.lastRefusalAt) return 0;
    this.lastRefusalAt = now;
    this.pauses = this.isRefusing ? this.pauses + 1 : 1;
    this.pauseMs = Math.min(this.pauseMs * 2 || FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
    return this.pauseMs;
  }

  private get ignoresStrays(): boolean {
    return this.strays >= MOST_STRAYS;
  }

  private growth(): number {
    if (this.accepted === undefined) return Math.max(FIRST_GROWTH, FIRST_STEP / this.perSecond);
    const timely = Math.min(GROWTH_A_SECOND / this.accepted, MOST_CAREFUL_GROWTH / this.pauses);
    const careful = Math.max(CAREFUL_GROWTH, timely);
    const ahead = this.perSecond / this.accepted;
    return ahead > BOLD_ABOVE ? careful * BOLD_TIMES_CAREFUL * ahead ** 2 : careful;
  }

  /** Slowing down ends the refusals of a real limit. Those that go on regardless have another cause. */
  private countStray(isNews: boolean): void {
    if (!isNews || this.accepted === undefined) return;
    if (this.perSecond >= this.accepted || this.pauses > 1) this.strays = 0;
    else if (this.answers >= ANSWERS_BEFORE_A_STRAY) this.strays++;
    if (!this.ignoresStrays) return;
    [this.perSecond, this.accepted] = [Number.POSITIVE_INFINITY, undefined];
    this.refusals = new RecentRefusals(REFUSALS_AMONG_STRAYS);
  }

  /** The allowance was used up at the last refusal and is again now, so the answers in between measure it. */
  private slowDown(now: number): void {
    if (this.since === undefined) return;
    const measured = (1000 * this.answers) / (now - this.since);
    const current = Number.isFinite(this.perSecond) ? this.perSecond : measured;
    const least = this.answers < LONG_RUN ? LEAST_SHARE : LEAST_SHARE_AFTER_LONG_RUN;
    this.perSecond = Math.max(current * least, Math.min(current * MOST_SHARE, measured * MARGIN));
    if (this.answersUnderLimit >= ANSWERS_TO_CONFIRM) this.accepted = this.perSecond / MARGIN;
    [this.answers, this.since] = [0, now];
    this.refusals.clear();
  }
}
