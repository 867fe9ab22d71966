import yargs, { type Argv, type Options } from 'yargs';
import { COMMANDS, type Command } from './catalog.js';
import { type Flag, type Flags, GLOBAL_FLAGS, PYTHON_FLAGS, takesPythonFlags } from './flags.js';

const EXIT_CODES = `Exit codes:
  0         All went well
  1         A record failed, diff found a difference, or a guard refused
  2         The command line, the configuration or the data folder is wrong
  3         The API could not be reached or refused the credentials
  99        Nothing needed doing
  130, 143  Stopped by a signal, with state and results saved`;

/** Every value stays the text that was typed, and may itself start with a dash. */
const VERBATIM = {
  'boolean-negation': false,
  'camel-case-expansion': false,
  'dot-notation': false,
  'greedy-arrays': false,
  'nargs-eats-options': true,
  'parse-numbers': false,
  'parse-positional-numbers': false,
  'strip-aliased': true,
};

function withGlobalFlags(args: string[]): Argv {
  return yargs(args)
    .locale('en')
    .parserConfiguration(VERBATIM)
    .exitProcess(false)
    .help(false)
    .version(false)
    .options(optionsOf(GLOBAL_FLAGS));
}

/** Parses one command's flags. Told of the command itself, yargs would lay out its help on every run. */
export function flagParser(command: Command | undefined): Argv {
  const parser = withGlobalFlags([]);
  return command ? withFlagsOf(command, parser) : parser.options(optionsOf(PYTHON_FLAGS));
}

/** The catalog's commands and flags, as yargs explains and completes them. */
export function commandLine(args: string[] = []): Argv {
  const parser = withoutTypesInHelp(withGlobalFlags(args))
    .scriptName('lightbeam')
    .usage('Validate JSONL and load it into an Ed-Fi API.\n\nUsage: $0 <command> [flags]')
    .options(optionsOf(PYTHON_FLAGS, { hidden: true, global: false }))
    .epilogue(EXIT_CODES);
  for (const command of COMMANDS)
    parser.command(command.name, command.summary, (own) => describe(own, command));
  return parser;
}

/** Leaves `[string]` and `[boolean]` out. The published types of yargs lack this method. */
function withoutTypesInHelp(parser: Argv): Argv {
  type Configurable = Argv & { usageConfiguration(settings: object): Argv };
  return (parser as Configurable).usageConfiguration({ 'hide-types': true });
}

function describe(parser: Argv, command: Command): Argv {
  const { name, summary, operands, actions = {}, examples } = command;
  // These are declared for help and completion. Each command checks its own operands.
  for (const [word, meaning] of Object.entries(actions)) parser.command(word, meaning);
  return withFlagsOf(command, parser)
    .usage(`${summary}.\n\nUsage: $0 ${name} ${operands ? `${operands} ` : ''}[flags]`)
    .epilogue(['Examples:', ...examples.map((example) => `  lightbeam ${example}`)].join('\n'));
}

function withFlagsOf({ flags }: Command, parser: Argv): Argv {
  const others = Object.entries(PYTHON_FLAGS).filter(([each]) => !(each in flags));
  return parser
    .options(optionsOf(flags))
    .options(
      takesPythonFlags(flags) ? optionsOf(Object.fromEntries(others), { hidden: true }) : {},
    );
}

function optionsOf(flags: Flags, more: Options = {}): Record<string, Options> {
  return Object.fromEntries(
    Object.entries(flags).map(([name, flag]) => [name, { ...optionOf(flag), ...more }]),
  );
}

function optionOf({ short, aliases, value, help }: Flag): Options {
  const also = aliases ? ` (also ${aliases.join(', ')})` : '';
  return value === undefined
    ? { alias: short, type: 'boolean', describe: help + also }
    : { alias: short, type: 'string', nargs: 1, describe: `${value}: ${help}${also}` };
}
