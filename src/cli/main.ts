import { type Arguments, parseArguments } from './arguments.js';
import type { CommandName } from './catalog.js';
import { EXIT, exitCodeOfError, printError } from './exit.js';
import { helpText } from './help.js';
import { packageVersion } from './package.js';
import { Terminal } from './terminal.js';

interface CommandModule {
  execute(args: Arguments, terminal: Terminal): Promise<number>;
}

/** Loaded on demand, so that help is instant and no command pays for another. */
const MODULES: Record<CommandName, () => Promise<CommandModule>> = {
  validate: () => import('./commands/validate.js'),
  send: () => import('./commands/send.js'),
  'validate+send': () => import('./commands/send.js'),
  sync: () => import('./commands/sync.js'),
  diff: () => import('./commands/diff.js'),
  status: () => import('./commands/status.js'),
  forget: () => import('./commands/forget.js'),
  fetch: () => import('./commands/fetch.js'),
  count: () => import('./commands/count.js'),
  delete: () => import('./commands/delete.js'),
  truncate: () => import('./commands/truncate.js'),
  create: () => import('./commands/create.js'),
  run: () => import('./commands/run.js'),
  transform: () => import('./commands/transform.js'),
  init: () => import('./commands/init.js'),
  doctor: () => import('./commands/doctor.js'),
  explain: () => import('./commands/explain.js'),
  snapshot: () => import('./commands/snapshot.js'),
  completion: () => import('./commands/completion.js'),
  sandbox: () => import('./commands/sandbox.js'),
  demo: () => import('./commands/demo.js'),
};

/** Runs one command line, and returns the exit code. */
export async function main(argv: string[]): Promise<number> {
  const terminal = new Terminal();
  try {
    if (argv[0] === '--get-yargs-completions')
      return (await import('./commands/completion.js')).complete(argv, terminal);
    const args = parseArguments(argv[0] === 'help' ? [...argv.slice(1), '--help'] : argv);
    const { command } = args;
    if (args.has('version')) {
      terminal.print(`lightbeam, version ${packageVersion()} (lightbeam-ts)\n`);
    } else if (args.has('help')) {
      terminal.print(await helpText(command, terminal.style));
    } else if (command) {
      const module = await MODULES[command.name]();
      (await import('./heap.js')).tuneHeapForStreaming();
      return await module.execute(args, terminal);
    } else {
      terminal.tell(await helpText(undefined, terminal.style));
      return EXIT.setup;
    }
    return EXIT.ok;
  } catch (error) {
    printError(error, terminal);
    return exitCodeOfError(error);
  }
}
