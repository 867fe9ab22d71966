import type { LoadOptions } from '../../operations/send/load.js';
import { send } from '../../operations/send.js';
import type { Arguments } from '../arguments.js';
import { perform } from '../perform.js';
import type { Terminal } from '../terminal.js';
import { ledgerCriteria } from '../values.js';

export function execute(args: Arguments, terminal: Terminal): Promise<number> {
  const validate = args.command?.name === 'validate+send';
  return perform(args, terminal, (config, options) =>
    send(config, { ...options, ...loadOptions(args), validate }),
  );
}

export function loadOptions(args: Arguments): LoadOptions {
  return {
    force: args.has('force'),
    verify: args.has('verify'),
    resend: ledgerCriteria(args),
    strict: args.has('strict'),
    skipInvalid: args.has('skip-invalid'),
    rejects: args.text('rejects'),
  };
}
