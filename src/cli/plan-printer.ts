import { describeLocation } from '../findings/finding.js';
import { printable } from '../report/text.js';
import { formatCount } from '../text/words.js';
import type { PlannedAction } from '../workspace/options.js';

/** Every delete is listed, since each deserves a look. Sends are sampled. */
const MOST_SENDS_PER_ENDPOINT = 50;

/** Lists what a dry run would do. */
export class PlanPrinter {
  private readonly sends = new Map<string, number>();

  constructor(private readonly print: (text: string) => void) {}

  add(planned: PlannedAction): void {
    const { action, endpoint, key } = planned;
    if (action === 'send') {
      const count = (this.sends.get(endpoint) ?? 0) + 1;
      this.sends.set(endpoint, count);
      if (count > MOST_SENDS_PER_ENDPOINT) return;
    }
    this.print(
      `${printable(`would ${action} ${endpoint} ${describeLocation(planned)}`.trim() + (key && ` (${key})`))}\n`,
    );
  }

  finish(): void {
    for (const [endpoint, count] of this.sends) {
      const rest = count - MOST_SENDS_PER_ENDPOINT;
      if (rest > 0) this.print(`would send ${formatCount(rest)} more ${endpoint}\n`);
    }
  }
}
