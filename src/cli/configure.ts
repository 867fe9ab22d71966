import { findConfigFile, type LoadConfigOptions, loadConfig } from '../config/read.js';
import type { Config } from '../config/settings.js';
import { SetupError } from '../errors.js';
import type { RunOptions } from '../workspace/options.js';
import type { Arguments } from './arguments.js';
import { NARROWING_FLAGS } from './flags.js';
import { stopSignal } from './signals.js';
import type { Terminal } from './terminal.js';
import { listValue, objectValue, settingOverrides } from './values.js';

const LEVELS = { DEBUG: 'debug', INFO: 'info', WARNING: 'warning', ERROR: 'error' } as const;

/** The configuration that the command line names. `more` gives way to `--set`. */
export function configFrom(args: Arguments, more: Pick<LoadConfigOptions, 'set'> = {}): Config {
  const failOn = args.text('fail-on');
  const overrides = Object.entries(settingOverrides(args)).filter(
    ([key]) => !isProjectSetting(args, key),
  );
  // Offline, the defaults are enough.
  const usual = args.has('offline') && !findConfigFile() ? false : undefined;
  return loadConfig({
    file: args.text('config-file') || usual,
    params: objectValue(args, 'params'),
    set: { ...more.set, ...Object.fromEntries(overrides), ...(failOn && { fail_on: failOn }) },
  });
}

/** `run` has one `--set` for both files, whose sections have different names. */
export function isProjectSetting({ command }: Arguments, key: string): boolean {
  return (
    command?.name === 'run' && /^(config|packages|sources|transformations|destinations)\./.test(key)
  );
}

/** Loads the configuration, and sets the terminal up by it. */
export function configure(args: Arguments, terminal: Terminal): Config {
  terminal.showsStackTraces = /^(true|yes|on)$/i.test(settingOverrides(args).show_stacktrace ?? '');
  const config = configFrom(args);
  terminal.level = LEVELS[config.log_level];
  terminal.showsStackTraces = config.show_stacktrace;
  for (const warning of config.warnings) terminal.log('warning', warning);
  for (const flag of args.ignored)
    terminal.log('warning', `${flag} has no effect on ${args.command?.name}.`);
  return config;
}

/** The options that every command which talks to the API passes on. */
export function commonOptions(args: Arguments, terminal: Terminal): RunOptions {
  const select = listValue(args, 'selector');
  // An unset shell variable must not widen a delete to everything.
  const empty = [...NARROWING_FLAGS, 'exclude'].find((name) =>
    args.all(name).some((value) => /^[\s,{}[\]"']*$/.test(value)),
  );
  if ((args.command?.isDestructive || args.has('sync')) && empty) {
    throw new SetupError(`--${empty} is empty, and so would not narrow what is deleted.`, {
      hint: 'Give it a value, or leave it out.',
    });
  }
  return {
    select,
    exclude: listValue(args, 'exclude'),
    wipe: args.has('wipe'),
    redact: args.has('redact'),
    signal: stopSignal(),
    onNotice: ({ level, message }) => terminal.log(level, message),
  };
}
