import { SetupError } from '../../errors.js';
import type { Arguments } from '../arguments.js';
import { EXIT } from '../exit.js';
import { commandLine } from '../parser.js';
import { takesValue } from '../spellings.js';
import type { Terminal } from '../terminal.js';

const SHELLS = ['bash', 'zsh', 'fish'];

export async function execute({ operands }: Arguments, terminal: Terminal): Promise<number> {
  const shell = operands[0] ?? /(zsh|fish)$/.exec(process.env.SHELL ?? '')?.[1] ?? 'bash';
  if (!SHELLS.includes(shell))
    throw new SetupError(`There is no completion for ${shell}.`, {
      hint: 'There is for bash, zsh and fish.',
    });
  terminal.print(`${scriptFor(shell)}\n`);
  return EXIT.ok;
}

/** yargs takes the shell from $SHELL, which names the login shell and not the one in use. */
function scriptFor(shell: string): string {
  process.env.SHELL = shell;
  delete process.env.ZSH_NAME;
  const ready = shell === 'zsh' ? WITH_ZSH_COMPLETION : '';
  return (
    outputFor(['completion'])
      .replace('lightbeam --get-yargs-completions', `env SHELL=${shell} $&`)
      .replace(/^_lightbeam_yargs_completions\(\)/m, `${ready}$&`)
      // Where nothing is offered, fish should fall back on file names as the others do.
      .replace('complete -f ', 'complete ')
  );
}

const WITH_ZSH_COMPLETION = '(( $+functions[compdef] )) || { autoload -U compinit && compinit; }\n';

/** What the scripts call: prints the words that may complete the last of those typed. */
export function complete(argv: string[], terminal: Terminal): number {
  // After a flag that takes a value, offering nothing lets the shell offer file names.
  const choices = takesValue(argv.at(-2)) ? [] : outputFor(argv).split('\n');
  // yargs would also offer each one-letter flag with two dashes.
  const proper = new Set(choices.filter((choice) => !/^--\w(?![\w-])/.test(choice)));
  terminal.print([...proper].map((choice) => `${choice}\n`).join(''));
  return EXIT.ok;
}

function outputFor(argv: string[]): string {
  let text = '';
  commandLine()
    .completion()
    .parseSync(argv, {}, (_error: unknown, _parsed: unknown, output: string) => {
      text = output;
    });
  return text;
}
