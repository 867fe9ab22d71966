import { createInterface } from 'node:readline';
import type { Config } from '../config/settings.js';
import type { DeletePlan } from '../operations/delete/deletion.js';
import { printable } from '../report/text.js';
import { formatCount, plural } from '../text/words.js';
import type { Arguments } from './arguments.js';
import { stopSignal } from './signals.js';
import type { Terminal } from './terminal.js';

/** A scheduler may leave standard input open with nobody behind it. */
const PIPE_WAIT_MS = 5000;

/** Shows what is about to be deleted and where, and asks unless that was waived. */
export function confirmation(args: Arguments, config: Config, terminal: Terminal) {
  return async ({ url, total, endpoints }: DeletePlan): Promise<boolean> => {
    const isWaived = args.has('yes') || config.force_delete;
    const width = formatCount(total).length;
    const lines = endpoints.map(
      ({ endpoint, count }) => `  ${formatCount(count).padStart(width)}  ${endpoint}\n`,
    );
    if (!isWaived || terminal.shows('info')) {
      terminal.tell(
        `About to delete ${plural(total, 'record')} from ${printable(url)}\n${lines.join('')}`,
      );
    }
    if (isWaived) return true;
    terminal.tell(`Type "yes" to go ahead:${process.stdin.isTTY ? ' ' : '\n'}`);
    return (await readAnswer())?.trim().toLowerCase() === 'yes';
  };
}

async function readAnswer(): Promise<string | undefined> {
  const lines = createInterface({ input: process.stdin, terminal: false, signal: stopSignal() });
  const timer = process.stdin.isTTY ? undefined : setTimeout(() => lines.close(), PIPE_WAIT_MS);
  try {
    for await (const line of lines) return line;
    return undefined;
  } finally {
    clearTimeout(timer);
    lines.close();
    process.stdin.destroy();
  }
}
