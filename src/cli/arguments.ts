import { SetupError } from '../errors.js';
import { didYouMean } from '../text/nearest.js';
import { COMMANDS, type Command } from './catalog.js';
import { GLOBAL_FLAGS, NARROWING_FLAGS } from './flags.js';
import { flagParser } from './parser.js';
import { inStandardSpelling } from './spellings.js';

/** A parsed command line. */
export class Arguments {
  constructor(
    readonly command: Command | undefined,
    readonly operands: string[],
    /** By flag. A switch has no values. */
    private readonly values: Map<string, string[]>,
  ) {}

  /** Flags that were taken only because Python lightbeam takes them. */
  get ignored(): string[] {
    if (!this.command) return [];
    const own = { ...this.command.flags, ...GLOBAL_FLAGS };
    return [...this.values.keys()].filter((name) => !(name in own)).map((name) => `--${name}`);
  }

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
}

/** Flags may stand before or after the command. */
export function parseArguments(argv: string[]): Arguments {
  const { flags, operands } = inStandardSpelling(argv);
  const [name, ...rest] = operands;
  const command = name === undefined ? undefined : commandNamed(name);
  const { _, $0, ...parsed } = flagParser(command).parseSync(flags);
  const values = Object.entries(parsed).map(
    ([flag, value]) => [flag, value === true ? [] : [value].flat().map(String)] as const,
  );
  const args = new Arguments(command, rest, new Map(values));
  if (command) ensureSuits(command, args);
  return args;
}

function commandNamed(name: string): Command {
  const command = COMMANDS.find((each) => each.name === name);
  if (command) return command;
  const names = COMMANDS.map((each) => each.name);
  throw new SetupError(`Unknown command "${name}".`, {
    hint: didYouMean(name, names) ?? 'lightbeam --help lists the commands.',
  });
}

function ensureSuits(command: Command, { operands, ignored }: Arguments): void {
  const narrowing = ignored.find((flag) => NARROWING_FLAGS.includes(flag.slice('--'.length)));
  if (narrowing && (command.isDestructive || command.name === 'run')) {
    throw new SetupError(`${narrowing} does not narrow what ${command.name} deletes.`, {
      hint: `Leave it out. lightbeam ${command.name} --help lists what does.`,
    });
  }
  if (operands.length > 0 && !command.operands) {
    // The word is not repeated, since it may be the tail of a secret that the shell has split.
    throw new SetupError(`${command.name} was given a word that belongs to no flag.`, {
      hint: "Separate endpoints with commas, and put quotes around JSON and wildcards: -s 'student*,schools'.",
    });
  }
}
