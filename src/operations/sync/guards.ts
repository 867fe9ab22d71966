import type { DeleteLimit } from '../../config/kinds.js';
import { guardRefusal } from '../../findings/redact.js';
import type { RunResult } from '../../findings/result.js';
import { safe, say } from '../../text/message.js';
import { formatCount, plural } from '../../text/words.js';
import { type DeletePlan, type GuardRefusal, overLimit } from '../delete/deletion.js';
import type { Holdings } from './data-set.js';

const USUAL_PERCENT = 10;
/** In a small endpoint, a few records are a large share. */
const ALWAYS_ALLOWED = 10;

/** A record that could not be read or sent may be the very one that seems to have left. */
export function unsoundRun({ totals, transformation }: RunResult): GuardRefusal | undefined {
  const failed = totals.failed + (transformation?.totals.failed ?? 0);
  if (failed === 0) return undefined;
  return guardRefusal(
    say`Nothing was deleted, because ${safe(plural(failed, 'record'))} failed.`,
    say`Fix that, and the next sync deletes what has left the files.`,
  );
}

/** An export that was cut off looks just like a mass withdrawal. */
export function tooMany(
  plan: DeletePlan,
  holdings: Holdings[],
  limit: DeleteLimit | undefined,
): GuardRefusal | undefined {
  if (typeof limit === 'number') return overLimit(plan, limit);
  const percent = limit === undefined ? USUAL_PERCENT : Number.parseFloat(limit);
  for (const { endpoint, count } of plan.endpoints) {
    const claimed =
      holdings.find(({ plan: { data } }) => data.resource.name === endpoint)?.claimedBefore ?? 0;
    const before = Math.max(claimed, count);
    if (count * 100 <= before * percent || (limit === undefined && count <= ALWAYS_ALLOWED))
      continue;
    return guardRefusal(
      say`Nothing was deleted: ${safe(formatCount(count))} of ${safe(formatCount(before))} ${safe(endpoint)} would go, which is more than ${safe(percent)}%.`,
      say`Check that the export is complete. If they should go, raise --max-delete or sync.max_delete.`,
    );
  }
  return undefined;
}
