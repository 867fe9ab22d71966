import type { Config } from '../config/settings.js';
import { ApiError, DataError, errorMessage, InterruptedError, LightbeamError } from '../errors.js';
import { type RunResult, recordsIn } from '../findings/result.js';
import { printable } from '../report/text.js';
import { redactedError } from '../workspace/redacting.js';
import { signalExitCode } from './signals.js';
import type { Terminal } from './terminal.js';

export const EXIT = { ok: 0, failed: 1, setup: 2, api: 3, nothingToDo: 99 } as const;

export function exitCodeOf(result: RunResult, failOn: Config['fail_on']): number {
  const { totals, operation, dryRun, refusal, deletion } = result;
  if (
    refusal ||
    deletion?.totals.failed ||
    (failOn === 'any' && result.transformation?.totals.failed)
  )
    return EXIT.failed;
  if (result.upToDate) return EXIT.nothingToDo;
  if (wasUnreachable(result)) return EXIT.api;
  if (totals.failed > 0) {
    const isTolerated =
      failOn === 'all' && operation !== 'diff' && totals.failed < recordsIn(totals);
    return isTolerated ? EXIT.ok : EXIT.failed;
  }
  // Python lightbeam's delete and truncate never exit 99.
  const mayBeSkipped = failOn === 'any' ? ['send', 'sync', 'delete', 'truncate'] : ['send', 'sync'];
  const done = totals.succeeded + (deletion?.totals.succeeded ?? 0);
  return mayBeSkipped.includes(operation) && !dryRun && done === 0 ? EXIT.nothingToDo : EXIT.ok;
}

/** Too few requests were made for the client to call an outage, yet not one got through. */
function wasUnreachable({ totals, causes, operation }: RunResult): boolean {
  const errors = causes
    .map(({ occurrences }) => occurrences[0].first)
    .filter(({ severity }) => severity === 'error');
  const isOutage = errors.every(({ rule, status }) => rule === 'api-unavailable' && status !== 500);
  // From diff, exit 1 would claim a difference.
  return (totals.succeeded === 0 || operation === 'diff') && errors.length > 0 && isOutage;
}

export function exitCodeOfError(error: unknown): number {
  if (error instanceof InterruptedError) return signalExitCode();
  if (error instanceof ApiError) return EXIT.api;
  if (error instanceof DataError) return EXIT.failed;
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

/** Node would print an error that nothing catches whole, such as one from a handler's timer. */
export function redactCrashes(terminal: Terminal): void {
  process.on('uncaughtException', (error) => {
    printError(redactedError(error), terminal);
    process.exit(EXIT.failed);
  });
}
