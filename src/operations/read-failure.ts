import { problemsOf, readRefusal } from '../api/refusal.js';
import { ReadFailure } from '../api/rows.js';
import type { Problem } from '../findings/finding.js';
import type { Tally } from '../findings/tally.js';
import type { Resource } from '../model/types.js';
import { say } from '../text/message.js';

/** Turns a `ReadFailure` into problems, and rethrows any other error. */
export function problemsOfRead(error: unknown): Problem[] {
  if (!(error instanceof ReadFailure)) throw error;
  const hint = say`Check that the claim set allows reading this endpoint, or leave it out with -e.`;
  const refusal = readRefusal(error.outcome);
  return problemsOf(refusal, refusal.rule === 'api-unavailable' ? undefined : hint);
}

/** An endpoint that cannot be read counts as one failure, and the others go on. */
export function reportUnreadable(tally: Tally, { name }: Resource, error: unknown): void {
  for (const problem of problemsOfRead(error)) tally.report(name, {}, problem);
  tally.of(name).failed++;
}
