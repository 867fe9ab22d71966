import { ApiError } from '../errors.js';
import { say } from '../text/message.js';
import type { Outcome } from './http.js';
import { describeReply } from './refusal.js';

/** A 500 can be one record's own doing, so it takes many more of those to suspect the API. */
const WEIGHT_OF_500 = 1;
const WEIGHT_OF_OTHERS = 8;
const WEIGHT_OF_OUTAGE = 24;

/** Tells an API that is down from records that it cannot take. */
export class OutageWatch {
  /** Counts proper answers. A request notes it when it starts. */
  answers = 0;
  private weight = 0;

  /** While the API is in doubt, no further request sits through the whole series of retries. */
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
