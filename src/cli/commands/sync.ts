import { deleteLimit } from '../../config/kinds.js';
import type { Config } from '../../config/settings.js';
import { type SyncOptions, sync } from '../../operations/sync.js';
import type { Arguments } from '../arguments.js';
import { gateOptions } from '../confirm.js';
import { perform } from '../perform.js';
import type { Terminal } from '../terminal.js';
import { valueOfKind } from '../values.js';
import { loadOptions } from './send.js';

export function execute(args: Arguments, terminal: Terminal): Promise<number> {
  return perform(args, terminal, (config, options) =>
    sync(config, { ...options, ...syncOptions(args, config, terminal) }),
  );
}

export function syncOptions(args: Arguments, config: Config, terminal: Terminal): SyncOptions {
  return {
    ...loadOptions(args),
    maxDelete: valueOfKind(args, 'max-delete', deleteLimit),
    adopt: args.all('adopt'),
    ...gateOptions(args, config, terminal),
  };
}
