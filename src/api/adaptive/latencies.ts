/** Added to every latency, so that the jitter of a very fast server is not taken for a queue. */
const SLACK_MS = 1;

const FEWEST_SAMPLES = 8;
const MOST_SAMPLES = 120;
/** The standard error, as a share of the mean, at which a measurement is good enough to act on. */
const PRECISION = 0.07;

/** A rare slow reply says nothing about a queue, so none counts for more than this many times the mean. */
const MOST_TIMES_THE_MEAN = 3;

/** The latencies of one kind of request. */
export class Latencies {
  private count = 0;
  private sum = 0;
  private sumOfSquares = 0;

  add(ms: number): void {
    const most = this.count > 0 ? this.meanMs * MOST_TIMES_THE_MEAN : Number.POSITIVE_INFINITY;
    const counted = Math.min(ms + SLACK_MS, most);
    this.count++;
    this.sum += counted;
    this.sumOfSquares += counted ** 2;
  }

  get meanMs(): number {
    return this.sum / this.count;
  }

  /** Noisy latencies take more samples. So does a higher `level`, whose replies come in waves. */
  isEnoughAt(level: number): boolean {
    const { count, meanMs, sumOfSquares } = this;
    if (count < Math.max(FEWEST_SAMPLES, level)) return false;
    const variance = sumOfSquares / count - meanMs ** 2;
    return count >= MOST_SAMPLES || variance / count <= (PRECISION * meanMs) ** 2;
  }
}
