import type { DeleteLimit } from '../../config/kinds.js';
import { guardRefusal } from '../../findings/redact.js';
import type { RunResult } from '../../findings/result.js';
import { safe, say } from '../../text/message.js';
import { formatCount, plural } from '../../text/words.js';
import { type DeletePlan, type GuardRefusal, overLimit } from '../delete/deletion.js';
import type { EndpointClaims } from './endpoint-claims.js';
import { isMostlyReplaced, type Turnover } from './turnover.js';

const USUAL_PERCENT = 10;
/**
 * This many records never trip the default guards, because in a small endpoint a few are a large
 * share.
 */
const ALWAYS_ALLOWED = 10;

/**
 * Refuses to delete after any failure, because a record that could not be made, read or sent may be
 * the very one that seems withdrawn.
 */
export function refusalAfterFailures(
  { totals, transformation }: RunResult,
  endpointClaims: EndpointClaims[],
): GuardRefusal | undefined {
  const failed = totals.failed + (transformation?.totals.failed ?? 0);
  const unwritten = endpointClaims.reduce((sum, { failedRows }) => sum + failedRows, 0);
  if (failed + unwritten === 0) return undefined;
  const reason =
    failed > 0
      ? `${plural(failed, 'record')} failed`
      : `the transform that made the files left ${plural(unwritten, 'failed row')} out`;
  return guardRefusal(
    say`Nothing was deleted, because ${safe(reason)}.`,
    say`Fix that, and the next sync deletes what has left the files.`,
  );
}

/**
 * Refuses a sync in which new keys would replace most of an endpoint or a file. Another district's
 * or school's file looks like that, and even sending it would do harm. A number in the settings is
 * a cap for ordinary nights, so only a percentage or this run's own limit lifts the refusal.
 */
export function replacement(
  endpointClaims: EndpointClaims[],
  limit: DeleteLimit | undefined,
  isFromSettings: boolean,
): GuardRefusal | undefined {
  const override = isFromSettings && typeof limit === 'number' ? undefined : limit;
  // Under another definition of the key, every key is new.
  for (const each of endpointClaims.filter(({ plan }) => plan.keyHistory === 'same key')) {
    const found = replacedPart(each);
    if (!found) continue;
    const { leaving, staying, arriving } = found.turnover;
    if (override !== undefined && isWithin(override, leaving, leaving + staying)) continue;
    return guardRefusal(
      say`Nothing was sent or deleted: ${safe(found.what)} would replace ${safe(formatCount(leaving))} of ${safe(formatCount(leaving + staying))} ${safe(each.plan.data.resource.name)} with ${safe(plural(arriving, 'new one'))}.`,
      say`Check that these are the right files. If they are, run once with --max-delete 100%.`,
    );
  }
  return undefined;
}

function replacedPart(
  endpointClaims: EndpointClaims,
): { what: string; turnover: Turnover } | undefined {
  const { whole, byFile } = endpointClaims.turnovers;
  if (isMostlyReplaced(whole) && Math.max(whole.leaving, whole.arriving) > ALWAYS_ALLOWED) {
    return { what: 'the files', turnover: whole };
  }
  const [file, turnover] =
    [...byFile].find(([, each]) => isMostlyReplaced(each) && each.leaving > ALWAYS_ALLOWED) ?? [];
  return file === undefined
    ? undefined
    : turnover && { what: endpointClaims.nameOfFile(file), turnover };
}

/**
 * Adds to the plan the rows that could not be read back. Otherwise a faulty API would let a few
 * deletes past the guard each night.
 */
export function withUnread(plan: DeletePlan, { totals, endpoints }: RunResult): DeletePlan {
  const unread = new Map(endpoints.map(({ endpoint, failed }) => [endpoint, failed]));
  return {
    ...plan,
    total: plan.total + totals.failed,
    endpoints: plan.endpoints.map(({ endpoint, count }) => ({
      endpoint,
      count: count + (unread.get(endpoint) ?? 0),
    })),
  };
}

/** Refuses deletes over the limit, because a truncated export looks just like a mass withdrawal. */
export function tooMany(
  plan: DeletePlan,
  endpointClaims: EndpointClaims[],
  limit: DeleteLimit | undefined,
): GuardRefusal | undefined {
  if (typeof limit === 'number') return overLimit(plan, limit);
  const share = limit ?? `${USUAL_PERCENT}%`;
  for (const { endpoint, count } of plan.endpoints) {
    const own = endpointClaims.find(({ plan: { data } }) => data.resource.name === endpoint);
    const before = Math.max(own?.usualSize ?? 0, count);
    if (isWithin(share, count, before) || (limit === undefined && count <= ALWAYS_ALLOWED))
      continue;
    return guardRefusal(
      say`Nothing was deleted: ${safe(formatCount(count))} of ${safe(formatCount(before))} ${safe(endpoint)} would go, which is more than ${safe(share)}.`,
      say`Check that the export is complete. If they should go, raise --max-delete or sync.max_delete.`,
    );
  }
  return undefined;
}

function isWithin(limit: DeleteLimit, count: number, size: number): boolean {
  if (typeof limit === 'number') return count <= limit;
  return count * 100 <= Math.max(size, count) * Number.parseFloat(limit);
}
