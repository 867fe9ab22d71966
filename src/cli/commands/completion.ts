import { SetupError } from '../../errors.js';
import { type Arguments, spellingsOf } from '../arguments.js';
import { COMMANDS, type Command } from '../catalog.js';
import { EXIT } from '../exit.js';
import type { Terminal } from '../terminal.js';

const NAMES = COMMANDS.map(({ name }) => name);

function wordsOf({ flags, operands = '' }: Command): string[] {
  const spellings = Object.entries(flags).flatMap(([name, flag]) =>
    spellingsOf(name, { ...flag, aliases: [] }),
  );
  return [...(operands.match(/[a-z]+/g) ?? []), ...spellings, '--help'];
}

/** Where nothing is offered, `-o default` falls back on file names. */
function bash(): string {
  const takingValues = COMMANDS.flatMap(({ flags }) =>
    Object.entries(flags).flatMap(([name, flag]) => (flag.value ? spellingsOf(name, flag) : [])),
  );
  return `_lightbeam() {
  local word words="${NAMES.join(' ')} --help --version"
  COMPREPLY=()
  case "\${COMP_WORDS[COMP_CWORD-1]}" in ${[...new Set(takingValues)].join('|')}) return ;; esac
  for word in "\${COMP_WORDS[@]:1:$((COMP_CWORD-1))}"; do
    case "$word" in
${COMMANDS.map((command) => `      ${command.name}) words="${wordsOf(command).join(' ')}"; break ;;`).join('\n')}
    esac
  done
  COMPREPLY=($(compgen -W "$words" -- "\${COMP_WORDS[COMP_CWORD]}"))
}
complete -o default -F _lightbeam lightbeam
`;
}

function fish(): string {
  const quoted = (text: string) => `'${text.replace(/['\\]/g, '\\$&')}'`;
  const lines = COMMANDS.flatMap(({ name, summary, flags }) => [
    `-n __fish_use_subcommand -f -a ${name} -d ${quoted(summary)}`,
    ...Object.entries(flags).map(
      ([long, { short, value, help }]) =>
        `-n '__fish_seen_subcommand_from ${name}' -l ${long}${short ? ` -s ${short}` : ''}${value ? ' -r' : ''} -d ${quoted(help)}`,
    ),
  ]);
  return lines.map((line) => `complete -c lightbeam ${line}\n`).join('');
}

const SCRIPTS = new Map([
  ['bash', bash],
  [
    'zsh',
    () =>
      `autoload -U +X compinit bashcompinit\n(( $+functions[compdef] )) || compinit\nbashcompinit\n${bash()}`,
  ],
  ['fish', fish],
]);

export async function run({ operands: [shell] }: Arguments, terminal: Terminal): Promise<number> {
  const script = SCRIPTS.get(shell ?? /(zsh|fish)$/.exec(process.env.SHELL ?? '')?.[1] ?? 'bash');
  if (!script)
    throw new SetupError(`There is no completion for ${shell}.`, {
      hint: 'There is for bash, zsh and fish.',
    });
  terminal.print(script());
  return EXIT.ok;
}
