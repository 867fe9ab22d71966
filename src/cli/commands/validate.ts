import { validate } from '../../operations/validate.js';
import type { Arguments } from '../arguments.js';
import { perform } from '../perform.js';
import type { Terminal } from '../terminal.js';

export function execute(args: Arguments, terminal: Terminal): Promise<number> {
  return perform(args, terminal, (config, options) =>
    validate(config, {
      ...options,
      strict: args.has('strict'),
      rejects: args.text('rejects'),
      offline: args.text('offline'),
    }),
  );
}
