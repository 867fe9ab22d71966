import type { Config } from '../config/settings.js';
import { ApiError, errorMessage, InterruptedError, LightbeamError } from '../errors.js';
import { type RunResult, recordsIn } from '../findings/result.js';
import { printable } from '../report/text.js';
import { signalExitCode } from './signals.js';
import type { Terminal } from './terminal.js';

export const EXIT = { ok: 0, failed: 1, setup: 2, api: 3, nothingToDo: 99 } as const;

const DESTRUCTIVE = ['delete', 'truncate'];

export function exitCodeOf(result: RunResult, failOn: Config['fail_on']): number {
  const { totals, operation, dryRun, refusal } = result;
  if (refusal) return EXIT.failed;
  if (wasUnreachable(result)) return EXIT.api;
  if (totals.failed > 0) {
    return failOn === 'any' || totals.failed === recordsIn(totals) ? EXIT.failed : EXIT.ok;
  }
  // Python lightbeam knows 99 only for send.
  const canBeIdle = operation === 'send' || (failOn === 'any' && DESTRUCTIVE.includes(operation));
  return canBeIdle && !dryRun && totals.succeeded === 0 ? EXIT.nothingToDo : EXIT.ok;
}

/** Too few requests were made for the client to call an outage, yet not one got through. */
function wasUnreachable({ totals, causes }: RunResult): boolean {
  const errors = causes
    .map(({ occurrences }) => occurrences[0].first)
    .filter(({ severity }) => severity === 'error');
  const isOutage = errors.every(({ rule, status }) => rule === 'api-unavailable' && status !== 500);
  return totals.succeeded === 0 && errors.length > 0 && isOutage;
}

export function exitCodeOfError(error: unknown): number {
  if (error instanceof InterruptedError) return signalExitCode();
  if (error instanceof ApiError) return EXIT.api;
  return error instanceof LightbeamError ? EXIT.setup : EXIT.failed;
}

export function printError(error: unknown, terminal: Terminal): void {
  if (error instanceof LightbeamError) {
    terminal.log('error', error.message);
    if (error.hint) terminal.hint(error.hint);
  } else {
    terminal.log('error', `This is a bug in lightbeam: ${errorMessage(error)}`);
    terminal.hint('Please report it, with the trace that --set show_stacktrace true prints.');
  }
  if (terminal.showsStackTraces && error instanceof Error) {
    terminal.tell(`${(error.stack ?? '').split('\n').map(printable).join('\n')}\n`);
  }
}
