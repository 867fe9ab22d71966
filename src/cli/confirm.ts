import { createInterface } from 'node:readline';
import { path } from '../config/kinds.js';
import type { Config } from '../config/settings.js';
import { SetupError } from '../errors.js';
import type { DeletePlan, GateOptions } from '../operations/delete/deletion.js';
import { printable } from '../report/text.js';
import { formatCount, plural } from '../text/words.js';
import type { Arguments } from './arguments.js';
import { stopSignal } from './signals.js';
import type { Terminal } from './terminal.js';
import { valueOfKind } from './values.js';

/** A scheduler may leave standard input open with nobody behind it. */
const PIPE_WAIT_MS = 5000;

/** The options of every command that deletes. */
export function gateOptions(args: Arguments, config: Config, terminal: Terminal): GateOptions {
  if (args.text('backup')?.trim() === '') {
    throw new SetupError('--backup is empty, and so nothing would be saved.', {
      hint: 'Give it a folder, or leave it out.',
    });
  }
  return {
    confirm: confirmation(args, config, terminal),
    backup: valueOfKind(args, 'backup', path),
  };
}

/** Shows what is about to be deleted and where, and asks unless that was waived. */
function confirmation(args: Arguments, config: Config, terminal: Terminal) {
  return async ({ url, total, endpoints, warnings = [] }: DeletePlan): Promise<boolean> => {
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
    for (const warning of warnings) terminal.log('warning', warning);
    return isWaived || askForYes(terminal);
  };
}

export async function askForYes(terminal: Terminal): Promise<boolean> {
  terminal.tell(`Type "yes" to go ahead:${process.stdin.isTTY ? ' ' : '\n'}`);
  return (await readAnswer())?.trim().toLowerCase() === 'yes';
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
