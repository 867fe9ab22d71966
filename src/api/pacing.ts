import { header, type Reply } from './transport.js';

const FIRST_WAIT_MS = 100;
const LONGEST_BACKOFF_MS = 30_000;
const LONGEST_REQUESTED_WAIT_MS = 15 * 60_000;

/**
 * The wait before retry number `attempt`, counted from 0. Jitter keeps parallel requests from
 * retrying together.
 */
export function backoffMs(factor: number, attempt: number): number {
  const jitter = 0.75 + Math.random() / 2;
  return Math.min(LONGEST_BACKOFF_MS, FIRST_WAIT_MS * factor ** attempt * jitter);
}

/** `Retry-After` holds seconds or a date. */
export function requestedWaitMs(reply: Reply): number | undefined {
  const value = header(reply, 'retry-after')?.trim();
  if (!value) return undefined;
  const wait = /^[\d.]+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.min(Math.max(wait, 0), LONGEST_REQUESTED_WAIT_MS);
}

export function asksToWait(reply: Reply): boolean {
  return reply.status === 429 || requestedWaitMs(reply) !== undefined;
}
