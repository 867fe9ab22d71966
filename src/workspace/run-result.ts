import type { Config } from '../config/settings.js';
import { InterruptedError, LightbeamError, SetupError } from '../errors.js';
import { failuresIn, type RunResult } from '../findings/result.js';
import { Ledger, type RunEnd, type RunOutcome } from '../state/ledger.js';
import { safe, say } from '../text/message.js';
import type { Connection } from './connect.js';

/** Does the work and gives its result. If an error stops it, the error carries the result so far. */
export async function withPartialResult(
  result: () => RunResult,
  work: () => Promise<unknown>,
): Promise<RunResult> {
  try {
    await work();
    return result();
  } catch (error) {
    if (error instanceof LightbeamError) error.partial = result();
    throw error;
  }
}

export function requireStateDir({ state_dir }: Config, what: string): string {
  if (state_dir) return state_dir;
  throw new SetupError(say`${safe(what)} needs state_dir, which is not set.`, {
    hint: say`Set it to a folder that is kept between runs.`,
  });
}

/** Opens the ledger for a run, and notes how the run ends. */
export async function withLedger(
  { config, identity, monitor }: Connection,
  result: () => RunResult,
  work: (ledger: Ledger) => Promise<unknown>,
): Promise<RunResult> {
  const ledger = new Ledger(config, identity);
  const { operation, dryRun } = result();
  const shown = () => monitor.shown(result());
  return withPartialResult(shown, async () => {
    let error: unknown;
    try {
      if (!dryRun) ledger.beginRun(operation);
      await work(ledger);
    } catch (thrown) {
      error = thrown;
      throw thrown;
    } finally {
      ledger.close(dryRun ? undefined : endOf(result(), error));
    }
  });
}

function endOf(result: RunResult, error: unknown): RunEnd {
  const { totals, deletion, refusal } = result;
  const failed = failuresIn(result);
  let outcome: RunOutcome = refusal ? 'refused' : 'succeeded';
  if (failed > 0) outcome = 'failed';
  if (error) outcome = error instanceof InterruptedError ? 'interrupted' : 'error';
  return { ...totals, outcome, failed, deleted: deletion?.totals.succeeded ?? 0 };
}
