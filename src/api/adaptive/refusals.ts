/** Each answer outweighs this much of a refusal, so a smaller share of refusals never adds up. */
const WEIGHT_OF_AN_ANSWER = 0.02;

/** Tells a server that is overloaded, and refuses in bursts, from one that fails now and then. */
export class RecentRefusals {
  private weight = 0;

  constructor(private readonly burst: number) {}

  /** About `burst` refusals have come close together. */
  get isBurst(): boolean {
    return this.weight > this.burst - 0.5;
  }

  answered(): void {
    this.weight = Math.max(0, this.weight - WEIGHT_OF_AN_ANSWER);
  }

  refused(): void {
    this.weight++;
  }

  clear(): void {
    this.weight = 0;
  }
}
