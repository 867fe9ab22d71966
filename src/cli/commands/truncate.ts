import { whole } from '../../config/kinds.js';
import { truncate } from '../../operations/truncate.js';
import type { Arguments } from '../arguments.js';
import { gateOptions } from '../confirm.js';
import { perform } from '../perform.js';
import type { Terminal } from '../terminal.js';
import { objectValue, valueOfKind } from '../values.js';

export function execute(args: Arguments, terminal: Terminal): Promise<number> {
  return perform(args, terminal, (config, options) =>
    truncate(config, {
      ...options,
      query: objectValue(args, 'query'),
      maxDelete: valueOfKind(args, 'max-delete', whole(0)),
      ...gateOptions(args, config, terminal),
    }),
  );
}
