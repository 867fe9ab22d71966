import { SetupError } from '../errors.js';
import { didYouMean } from '../text/nearest.js';
import { COMMANDS, type Command } from './catalog.js';
import { type Flag, type Flags, GLOBAL_FLAGS, PYTHON_FLAGS, takesPythonFlags } from './flags.js';

// Python lightbeam reads spellings that yargs does not: a flag by its prefix, `-sstudents`, and
// `--set` with any number of pairs. This step rewrites them.

/** The command line with every flag written as `--name` or `--name value`, and then the other words. */
export function inStandardSpelling(argv: string[]): { flags: string[]; operands: string[] } {
  const command = findCommand(argv);
  const flags: string[] = [];
  const operands: string[] = [];
  const words = [...argv];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (isFlag(word)) flags.push(...standardFlag(word, words, command));
    else operands.push(word);
  }
  return { flags, operands };
}

/** Takes the flag's values off the front of `rest`. */
function standardFlag(word: string, rest: string[], command: Command | undefined): string[] {
  const [spelling, attached] = split(word);
  const [name, flag] =
    lookUp(spelling, { ...command?.flags, ...GLOBAL_FLAGS }) ??
    (takesPythonFlags(command?.flags) ? lookUpPython(spelling) : undefined) ??
    unknownFlag(spelling, command);
  if (flag.value === undefined) {
    if (attached === undefined) return [`--${name}`];
    throw new SetupError(`--${name} takes no value.`, { hint: 'Write each flag on its own.' });
  }
  if (name === 'set') {
    if (attached !== undefined) rest.unshift(attached);
    return takePairs(rest).flatMap((each) => ['--set', each]);
  }
  const value = attached ?? (isFlag(rest[0] ?? '') ? undefined : rest.shift());
  if (value !== undefined) return [`--${name}`, value];
  throw new SetupError(`--${name} needs a value.`, { hint: `Write --${name} ${flag.value}.` });
}

const isFlag = (word: string) => /^--?[a-z]/i.test(word);
const commandNamed = (word: string | undefined) => COMMANDS.find(({ name }) => name === word);

/** Whether this word is a flag that some command follows with a value. */
export function takesValue(word = ''): boolean {
  return COMMANDS.some(({ flags }) => lookUp(word, flags)?.[1].value !== undefined);
}

function findCommand(argv: string[]): Command | undefined {
  const candidates = argv.filter(commandNamed);
  return commandNamed(
    argv.find((word, at) => commandNamed(word) && !takesValue(argv[at - 1])) ?? candidates[0],
  );
}

/** `--port=1` and `-sstudents` carry their value. */
function split(word: string): [string, string | undefined] {
  const [, spelling = word, attached] =
    /^(--[^=]+)=(.*)$/s.exec(word) ?? /^(-[^-])=?(.+)$/s.exec(word) ?? [];
  return [spelling, attached];
}

function spellingsOf(name: string, { short, aliases = [] }: Flag): string[] {
  return [...(short ? [`-${short}`] : []), `--${name}`, ...aliases];
}

function lookUp(spelling: string, flags: Flags): [string, Flag] | undefined {
  return Object.entries(flags).find((entry) => spellingsOf(...entry).includes(spelling));
}

function lookUpPython(spelling: string): [string, Flag] | undefined {
  const longer = Object.entries(PYTHON_FLAGS).filter(([name]) => `--${name}`.startsWith(spelling));
  return lookUp(spelling, PYTHON_FLAGS) ?? (longer.length === 1 ? longer[0] : undefined);
}

function takePairs(words: string[]): string[] {
  const pairs: string[] = [];
  while (words[0] !== undefined && !isFlag(words[0]) && !commandNamed(words[0])) {
    const [key = '', value] = words.splice(0, 2);
    if (value === undefined || value.startsWith('--') || /^-[a-z]$/.test(value)) {
      throw new SetupError(`--set ${key.split('=')[0]} needs a value.`, {
        hint: 'Write pairs with a space between, as in --set connection.pool_size 4 log_level DEBUG.',
      });
    }
    pairs.push(key, value);
  }
  return pairs;
}

function unknownFlag(spelling: string, command: Command | undefined): never {
  const owners = COMMANDS.filter(({ flags }) => lookUp(spelling, flags)).map(({ name }) => name);
  const known = Object.keys({ ...(command?.flags ?? PYTHON_FLAGS), ...GLOBAL_FLAGS }).map(
    (name) => `--${name}`,
  );
  const help = `lightbeam ${command ? `${command.name} ` : ''}--help lists the flags.`;
  throw new SetupError(`Unknown flag ${spelling}${command ? ` for ${command.name}` : ''}.`, {
    hint:
      owners.length > 0
        ? `It belongs to ${owners.join(', ')}.`
        : (didYouMean(spelling, known) ?? help),
  });
}
