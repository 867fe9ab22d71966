import { Latencies } from './latencies.js';
import { RecentRefusals } from './refusals.js';

const FIRST_LEVEL = 2;

// Slowdown is latency over that of the same requests on an idle server. Past the server's capacity
// it grows with the level, so 1.3 means that nearly a quarter of the requests are waiting in its queue.
const GROW_BELOW = 1.2;
const SHRINK_ABOVE = 1.7;
const AIM = 1.3;
/** A small server slows down before it is full, so this many requests may wait at any level. */
const ALLOWED_WAITING = 0.75;
/** Where a probe cuts latency by this much, or leaves it this far above idle, even its level may be too high. */
const STILL_QUEUEING = 1.8;

/** One round may be unlucky, so the rounds at a level are averaged. The latest counts at least this much. */
const LEAST_WEIGHT = 0.3;
const ROUNDS_BETWEEN_PROBES = 40;
const REFUSALS_BEFORE_A_CUT = 3;
const SHARE_AFTER_REFUSAL = 0.7;
/** Near a level that was refused, each step up waits for this many answers, which keeps refusals rare. */
const ANSWERS_PER_RISKY_STEP = 600;

/**
 * Where even a probe is this much slower than the best one, others probably fill the server. Runs
 * that each allowed a queue on top of the others' would raise it without end, so then none is allowed.
 */
const CROWDED_ABOVE = 1.6;
const GROW_BELOW_IN_A_CROWD = 1.04;

interface Measurement {
  level: number;
  kind: string;
  ms: number;
  rounds: number;
}

/**
 * Finds how many requests a server can work on at once. Each round measures latency at one level,
 * and the level rises until latency does. Latency on an idle server differs by endpoint and drifts,
 * so now and then a probe measures it again, at half the level.
 */
export class AdaptiveConcurrency {
  level: number;
  private readonly idleMs = new Map<string, number>();
  private readonly bestIdleMs = new Map<string, number>();
  private round = new Map<string, Latencies>();
  private isRoundFull = false;
  /** The answers still to come that tell of an earlier level. */
  private stale = 0;
  private latest: Measurement | undefined;
  /** During a probe, what was measured just before it. */
  private beforeProbe: Measurement | undefined;
  private roundsToProbe = ROUNDS_BETWEEN_PROBES;
  private isDoubling = true;
  private readonly refusals = new RecentRefusals(REFUSALS_BEFORE_A_CUT);
  private refusedLevel = Number.POSITIVE_INFINITY;
  private lastCutAt = Number.NEGATIVE_INFINITY;
  private answersSinceRisk = 0;

  constructor(private readonly ceiling: number) {
    this.level = Math.min(FIRST_LEVEL, ceiling);
  }

  /** Requests of one `kind` take about the same time. `underWay` counts this one too. */
  answered(kind: string, ms: number, underWay: number): void {
    this.answersSinceRisk++;
    this.refusals.answered();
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
    this.refusals.refused();
    if (!this.refusals.isBurst) return;
    this.refusals.clear();
    this.lastCutAt = now;
    this.beforeProbe = undefined;
    this.answersSinceRisk = 0;
    const level = Math.min(underWay, this.level);
    // A server that refuses a lone request is down, which says nothing of its size. So start anew.
    this.isDoubling = underWay === 1;
    this.refusedLevel = this.isDoubling ? Number.POSITIVE_INFINITY : level;
    this.moveTo(Math.floor(level * SHARE_AFTER_REFUSAL));
  }

  private endRound(kind: string, ms: number): void {
    const measured = this.averaged(kind, ms);
    this.latest = measured;
    if (this.beforeProbe) this.endProbe(measured, this.beforeProbe);
    else if (this.idleMs.has(kind) || this.level <= FIRST_LEVEL) this.adjust(measured);
    else this.probe(measured);
  }

  private averaged(kind: string, ms: number): Measurement {
    const { latest, level } = this;
    if (latest?.level !== level || latest.kind !== kind) return { level, kind, ms, rounds: 1 };
    const rounds = latest.rounds + 1;
    const weight = Math.max(LEAST_WEIGHT, 1 / rounds);
    return { level, kind, ms: latest.ms + (ms - latest.ms) * weight, rounds };
  }

  private adjust(measured: Measurement): void {
    const { level, kind, ms, rounds } = measured;
    const idle = this.idleMs.get(kind) ?? ms;
    // The first answers of a run are often slow, while connections open and the server warms up.
    if (ms <= idle) this.setIdle(kind, this.isDoubling ? ms : (idle + ms) / 2);
    const slowdown = ms / idle;
    if (slowdown > (this.isDoubling ? GROW_BELOW : SHRINK_ABOVE)) {
      // A second round must confirm it.
      if (rounds > 1) this.probe(measured, slowdown);
      else this.moveTo(level);
      return;
    }
    const hasRoom = this.isCrowded(kind)
      ? slowdown < GROW_BELOW_IN_A_CROWD
      : slowdown < GROW_BELOW || level - level / slowdown < ALLOWED_WAITING;
    if (--this.roundsToProbe <= 0) this.probe(measured, slowdown);
    // A level that the work did not fill has not been tried.
    else this.moveTo(hasRoom && this.isRoundFull ? this.nextLevel() : level);
  }

  private nextLevel(): number {
    const { level, refusedLevel } = this;
    const next = this.isDoubling ? level * 2 : Math.ceil(level * 1.1);
    if (level > refusedLevel) this.refusedLevel = Number.POSITIVE_INFINITY;
    if (next < this.refusedLevel) return next;
    if (this.answersSinceRisk < ANSWERS_PER_RISKY_STEP) return level;
    this.answersSinceRisk = 0;
    return level + 1;
  }

  private setIdle(kind: string, ms: number): void {
    this.idleMs.set(kind, ms);
    this.bestIdleMs.set(kind, Math.min(ms, this.bestIdleMs.get(kind) ?? ms));
  }

  private isCrowded(kind: string): boolean {
    return (this.idleMs.get(kind) ?? 0) > (this.bestIdleMs.get(kind) ?? 0) * CROWDED_ABOVE;
  }

  /** A server that has slowed down greatly is relieved by more than half. */
  private probe(before: Measurement, slowdown = 1): void {
    this.beforeProbe = before;
    this.latest = undefined;
    this.roundsToProbe = ROUNDS_BETWEEN_PROBES;
    this.moveTo(Math.floor(this.level / Math.max(2, slowdown)));
  }

  private endProbe(measured: Measurement, before: Measurement): void {
    this.beforeProbe = undefined;
    const againstIdle = measured.ms / (this.idleMs.get(measured.kind) ?? measured.ms);
    this.setIdle(measured.kind, measured.ms);
    const slowdown = measured.kind === before.kind ? before.ms / measured.ms : 1;
    if (slowdown > GROW_BELOW) this.isDoubling = false;
    const atWork = before.level / slowdown;
    const aim = this.isCrowded(measured.kind)
      ? Math.floor(atWork)
      : Math.round(Math.max(atWork * AIM, atWork + ALLOWED_WAITING));
    if (Math.max(slowdown, againstIdle) > STILL_QUEUEING && this.level > 1) this.probe(measured);
    else this.moveTo(Math.min(aim, before.level));
  }

  /** Starts a new round. */
  private moveTo(wanted: number): void {
    const level = Math.max(1, Math.min(wanted, this.ceiling));
    if (level !== this.level) this.stale = Math.max(level, this.level);
    this.level = level;
    this.round = new Map();
    this.isRoundFull = false;
  }
}
