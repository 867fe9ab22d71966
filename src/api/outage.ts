import { ApiError } from '../errors.js';
import { say } from '../text/message.js';
import type { Outcome } from './http.js';
import { describeReply } from './refusal.js';

/** One bad record can cause a 500, so it takes many more of those to suspect an outage. */
const WEIGHT_OF_500 = 1;
const WEIGHT_OF_OTHERS = 8;
const WEIGHT_OF_OUTAGE = 24;

/** Tells an API that is down from records that it cannot take. */
export class OutageWatch {
  /**
   * Counts the requests that did not give up. An answer that arrives while another request is
   * failing shows that the API is up.
   */
  answers = 0;
  private weight = 0;

  /** Whether an outage is suspected. New requests are then not retried. */
  get isInDoubt(): boolean {
    return this.weight >= WEIGHT_OF_OTHERS;
  }

  answered(): void {
    this.answers++;
    this.weight = 0;
  }

  /** The error to stop with, if the API is down. A failed write is checked with a probing read. */
  async judge(
    outcome: Outcome,
    answersAtStart: number,
    probe: (() => Promise<Outcome>) | undefined,
  ): Promise<ApiError | undefined> {
    if (this.answers > answersAtStart) return undefined;
    this.weight += outcome.status === 500 ? WEIGHT_OF_500 : WEIGHT_OF_OTHERS;
    if (this.weight < WEIGHT_OF_OUTAGE && !(await probe?.())?.gaveUp) return undefined;
    return new ApiError(
      say`The API stayed unavailable through every retry. ${describeReply(outcome)}`,
      {
        hint: say`Run again when it is back. What was done so far is not repeated.`,
      },
    );
  }
}
