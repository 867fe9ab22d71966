import { loadConfig } from '../config/load.js';
import type { Config } from '../config/settings.js';
import { SetupError } from '../errors.js';
import type { RunOptions } from '../run/options.js';
import type { Arguments } from './arguments.js';
import { stopSignal } from './signals.js';
import type { Terminal } from './terminal.js';
import { listValue, objectValue, settingOverrides } from './values.js';

const LEVELS = { DEBUG: 'debug', INFO: 'info', WARNING: 'warning', ERROR: 'error' } as const;

/** Loads the configuration that the command line names, and sets the terminal up by it. */
export function configure(args: Arguments, terminal: Terminal): Config {
  const set = settingOverrides(args);
  terminal.showsStackTraces = /^(true|yes|on)$/i.test(set.show_stacktrace ?? '');
  const failOn = args.text('fail-on');
  const config = loadConfig({
    file: args.text('config-file') || undefined,
    params: objectValue(args, 'params'),
    set: failOn === undefined ? set : { ...set, fail_on: failOn },
  });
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
  if (args.command?.isDestructive && args.has('selector') && select.length === 0) {
    throw new SetupError('--selector is empty, which would select every endpoint.', {
      hint: "Name the endpoints, or write -s '*' if you mean all.",
    });
  }
  return {
    select,
    exclude: listValue(args, 'exclude'),
    wipe: args.has('wipe'),
    signal: stopSignal(),
    onNotice: ({ level, message }) => terminal.log(level, message),
  };
}
