import { Latencies } from './latencies.js';

const FIRST_LEVEL = 2;

// Slowdown is latency over that of the same requests on an idle server. Past the server's capacity
// it grows with the level, so 1.25 means that a fifth of the requests are waiting in its queue.
const GROW_BELOW = 1.15;
const SHRINK_ABOVE = 1.7;
const AIM = 1.25;
/** Where halving the level cuts latency by this much, even half may be more than the server can take. */
const STILL_QUEUEING = 1.8;

const ROUNDS_BETWEEN_PROBES = 40;
const SHARE_AFTER_REFUSAL = 0.7;
/** Near a level that was refused, each step up waits for this many answers, which keeps refusals rare. */
const ANSWERS_PER_RISKY_STEP = 300;

interface Measurement {
  level: number;
  kind: string;
  ms: number;
}

/**
 * Finds how many requests a server can work on at once. Each round measures latency at one level,
 * and the level rises until latency does. Latency on an idle server differs by endpoint and drifts,
 * so now and then a probe measures it again, at half the level.
 */
export class AdaptiveConcurrency {
  level: number;
  private readonly idleMs = new Map<string, number>();
  private round = new Map<string, Latencies>();
  private isRoundFull = false;
  /** The answers still to come that tell of an earlier level. */
  private stale = 0;
  /** During a probe, what was measured just before it. */
  private beforeProbe: Measurement | undefined;
  private roundsToProbe = ROUNDS_BETWEEN_PROBES;
  private isDoubling = true;
  private refusedLevel = Number.POSITIVE_INFINITY;
  private lastCutAt = Number.NEGATIVE_INFINITY;
  private answersAtLevel = 0;

  constructor(private readonly ceiling: number) {
    this.level = Math.min(FIRST_LEVEL, ceiling);
  }

  /** Requests of one `kind` take about the same time. `underWay` counts this one too. */
  answered(kind: string, ms: number, underWay: number): void {
    this.answersAtLevel++;
    this.isRoundFull ||= underWay >= this.level;
    if (this.stale-- > 0) return;
    const latencies = this.round.get(kind) ?? new Latencies();
    this.round.set(kind, latencies);
    latencies.add(ms);
    if (latencies.isEnoughAt(this.level)) this.endRound(kind, latencies.meanMs);
  }

  /** The server was too busy. Requests that began before the last cut say nothing new. */
  refused(beganAt: number, now: number, underWay: number): void {
    if (beganAt < this.lastCutAt) return;
    this.lastCutAt = now;
    this.isDoubling = false;
    this.beforeProbe = undefined;
    this.refusedLevel = Math.min(underWay, this.level);
    this.moveTo(Math.floor(this.refusedLevel * SHARE_AFTER_REFUSAL));
  }

  private endRound(kind: string, ms: number): void {
    if (this.beforeProbe) this.endProbe(kind, ms, this.beforeProbe);
    else if (this.idleMs.has(kind) || this.level <= FIRST_LEVEL) this.adjust(kind, ms);
    else this.probe(kind, ms);
  }

  private adjust(kind: string, ms: number): void {
    const idle = this.idleMs.get(kind) ?? ms;
    // The first answers of a run are often slow, while connections open and the server warms up.
    if (ms <= idle) this.idleMs.set(kind, this.isDoubling ? ms : (idle + ms) / 2);
    const slowdown = ms / idle;
    const isTooSlow = slowdown > (this.isDoubling ? GROW_BELOW : SHRINK_ABOVE);
    if (isTooSlow || --this.roundsToProbe <= 0) this.probe(kind, ms);
    // A level that the work did not fill has not been tried.
    else this.moveTo(slowdown < GROW_BELOW && this.isRoundFull ? this.nextLevel() : this.level);
  }

  private nextLevel(): number {
    const { level, refusedLevel } = this;
    const next = this.isDoubling ? level * 2 : Math.ceil(level * 1.1);
    if (level > refusedLevel) this.refusedLevel = Number.POSITIVE_INFINITY;
    if (next < this.refusedLevel) return next;
    return this.answersAtLevel >= ANSWERS_PER_RISKY_STEP ? level + 1 : level;
  }

  private probe(kind: string, ms: number): void {
    this.beforeProbe = { level: this.level, kind, ms };
    this.roundsToProbe = ROUNDS_BETWEEN_PROBES;
    this.moveTo(Math.floor(this.level / 2));
  }

  private endProbe(kind: string, ms: number, before: Measurement): void {
    this.beforeProbe = undefined;
    this.idleMs.set(kind, ms);
    const slowdown = kind === before.kind ? before.ms / ms : 1;
    if (slowdown > GROW_BELOW) this.isDoubling = false;
    if (slowdown > STILL_QUEUEING && this.level > 1) this.probe(kind, ms);
    else this.moveTo(slowdown > AIM ? Math.round((before.level * AIM) / slowdown) : before.level);
  }

  /** Starts a new round. */
  private moveTo(wanted: number): void {
    const level = Math.max(1, Math.min(wanted, this.ceiling));
    if (level !== this.level) {
      this.stale = Math.max(level, this.level);
      this.answersAtLevel = 0;
    }
    this.level = level;
    this.round = new Map();
    this.isRoundFull = false;
  }
}
