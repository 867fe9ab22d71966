import { constants } from 'node:os';

const controller = new AbortController();
let received: 'SIGINT' | 'SIGTERM' = 'SIGINT';
let firstAt: number | undefined;

/** npm and shells pass one Ctrl-C on twice. */
const ECHO_MS = 500;

/** The first signal asks the run to stop and save. A second one ends the process at once. */
export function stopSignal(): AbortSignal {
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    if (!process.listeners(name).includes(onSignal)) process.on(name, onSignal);
  }
  return controller.signal;
}

function onSignal(name: NodeJS.Signals): void {
  received = name === 'SIGTERM' ? name : 'SIGINT';
  firstAt ??= Date.now();
  if (Date.now() - firstAt > ECHO_MS) process.exit(signalExitCode());
  controller.abort();
}

export function signalExitCode(): number {
  return 128 + constants.signals[received];
}
