/** The shares of a run's records between which the server is in trouble. */
const TROUBLE = [0.3, 0.6];

/**
 * A server's workers and the queue before them. In the middle of a run it may lose half of them and
 * refuse what it cannot queue (`halves`), or allow only `rate` requests a second.
 */
export class Capacity {
  busy = 0;
  queue = [];
  figures = { workMs: 0, waitMs: 0, refused: 0, accepted: 0 };
  /** When each tenth of the records was reached. */
  tenths = [];
  allowance = { left: 0, at: 0 };

  constructor(settings) {
    this.settings = settings;
  }

  get isInTrouble() {
    const share = this.figures.accepted / this.settings.records;
    return share > TROUBLE[0] && share < TROUBLE[1];
  }

  get workers() {
    return this.settings.workers / (this.settings.halves && this.isInTrouble ? 2 : 1);
  }

  /** Calls `answer` with a status. */
  take(answer) {
    const refusal = this.refusal();
    if (refusal) {
      this.figures.refused++;
      return answer(refusal);
    }
    if (++this.figures.accepted % Math.floor(this.settings.records / 10) === 0)
      this.tenths.push(performance.now());
    this.queue.push({ answer, arrivedAt: performance.now() });
    this.work();
  }

  refusal() {
    const { halves, rate } = this.settings;
    if (halves && this.queue.length >= this.workers / 2) return 503;
    if (!rate || !this.isInTrouble) return undefined;
    const now = performance.now();
    const left = Math.min(
      rate / 4,
      this.allowance.left + ((now - this.allowance.at) * rate) / 1000,
    );
    this.allowance = { left: left < 1 ? left : left - 1, at: now };
    return left < 1 ? 429 : undefined;
  }

  work() {
    while (this.busy < this.workers && this.queue.length > 0) {
      const { answer, arrivedAt } = this.queue.shift();
      const start = performance.now();
      this.busy++;
      setTimeout(() => {
        this.busy--;
        this.figures.workMs += performance.now() - start;
        this.figures.waitMs += start - arrivedAt;
        this.work();
        answer(201);
      }, this.settings.delayMs);
    }
  }
}
