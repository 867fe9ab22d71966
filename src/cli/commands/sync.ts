import { deleteLimit } from '../../config/kinds.js';
import { sync } from '../../operations/sync.js';
import type { Arguments } from '../arguments.js';
import { confirmation } from '../confirm.js';
import { perform } from '../perform.js';
import type { Terminal } from '../terminal.js';
import { valueOfKind } from '../values.js';
import { loadOptions } from './send.js';

export function run(args: Arguments, terminal: Terminal): Promise<number> {
  return perform(args, terminal, (config, options) =>
    sync(config, {
      ...options,
      ...loadOptions(args),
      maxDelete: valueOfKind(args, 'max-delete', deleteLimit),
      confirm: confirmation(args, config, terminal),
    }),
  );
}
