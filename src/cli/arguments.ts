import { SetupError } from '../errors.js';
import { didYouMean } from '../text/nearest.js';
import { COMMANDS, type Command } from './catalog.js';
import { type Flag, type Flags, GLOBAL_FLAGS, NARROWING_FLAGS, PYTHON_FLAGS } from './flags.js';

/** A parsed command line. */
export class Arguments {
  readonly operands: string[] = [];
  /** Flags that were taken only because Python lightbeam takes them. */
  readonly ignored: string[] = [];
  private readonly values = new Map<string, string[]>();

  constructor(readonly command: Command | undefined) {}

  has(name: string): boolean {
    return this.values.has(name);
  }

  /** The last value given. */
  text(name: string): string | undefined {
    return this.values.get(name)?.at(-1);
  }

  all(name: string): string[] {
    return this.values.get(name) ?? [];
  }

  add(name: string, values: string[]): void {
    this.values.set(name, [...this.all(name), ...values]);
  }
}

/** Flags may stand before or after the command. */
export function parseArguments(argv: string[]): Arguments {
  const command = findCommand(argv);
  const own = { ...command?.flags, ...GLOBAL_FLAGS };
  const usesConfig = !command || command.flags['config-file'] === PYTHON_FLAGS['config-file'];
  const args = new Arguments(command);
  const words = [...argv];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (!isFlag(word)) {
      args.operands.push(word);
      continue;
    }
    const [spelling, attached] = split(word);
    const [name, flag] =
      lookUp(spelling, own) ??
      (usesConfig ? lookUpPython(spelling) : undefined) ??
      unknownFlag(spelling, command);
    args.add(name, takeValues(name, flag, attached, words));
    if (command && !(name in own)) ignore(name, command, args);
  }
  const [first, extra] = args.operands;
  if (first !== undefined && first !== command?.name) {
    throw new SetupError(`Unknown command "${first}".`, {
      hint:
        didYouMean(
          first,
          COMMANDS.map(({ name }) => name),
        ) ?? 'lightbeam --help lists the commands.',
    });
  }
  if (extra !== undefined && !command?.operands) {
    // It is not repeated, since it may be the tail of a secret that the shell has split.
    throw new SetupError(`${command?.name} was given a word that belongs to no flag.`, {
      hint: "Separate endpoints with commas, and put quotes around JSON and wildcards: -s 'student*,schools'.",
    });
  }
  args.operands.shift();
  return args;
}

const isFlag = (word: string) => /^--?[a-z]/i.test(word);
const commandNamed = (word: string | undefined) => COMMANDS.find(({ name }) => name === word);

function findCommand(argv: string[]): Command | undefined {
  const takesValue = (word = '') =>
    isFlag(word) && COMMANDS.some(({ flags }) => lookUp(word, flags)?.[1].value !== undefined);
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

export function spellingsOf(name: string, { short, aliases = [] }: Flag): string[] {
  return [...(short ? [`-${short}`] : []), `--${name}`, ...aliases];
}

function lookUp(spelling: string, flags: Flags): [string, Flag] | undefined {
  return Object.entries(flags).find((entry) => spellingsOf(...entry).includes(spelling));
}

function lookUpPython(spelling: string): [string, Flag] | undefined {
  const longer = Object.entries(PYTHON_FLAGS).filter(([name]) => `--${name}`.startsWith(spelling));
  return lookUp(spelling, PYTHON_FLAGS) ?? (longer.length === 1 ? longer[0] : undefined);
}

function takeValues(
  name: string,
  flag: Flag,
  attached: string | undefined,
  words: string[],
): string[] {
  if (flag.value === undefined) {
    if (attached === undefined) return [];
    throw new SetupError(`--${name} takes no value.`, { hint: 'Write each flag on its own.' });
  }
  if (name === 'set') {
    if (attached !== undefined) words.unshift(attached);
    return takePairs(words);
  }
  const value = attached ?? (isFlag(words[0] ?? '') ? undefined : words.shift());
  if (value !== undefined) return [value];
  throw new SetupError(`--${name} needs a value.`, { hint: `Write --${name} ${flag.value}.` });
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

function ignore(name: string, command: Command, args: Arguments): void {
  if ((command.isDestructive || command.name === 'run') && NARROWING_FLAGS.includes(name)) {
    throw new SetupError(`--${name} does not narrow what ${command.name} deletes.`, {
      hint: `Leave it out. lightbeam ${command.name} --help lists what does.`,
    });
  }
  args.ignored.push(`--${name}`);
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
