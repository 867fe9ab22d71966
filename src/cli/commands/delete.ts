import { whole } from '../../config/kinds.js';
import { deleteRecords } from '../../operations/delete.js';
import type { Arguments } from '../arguments.js';
import { gateOptions } from '../confirm.js';
import { perform } from '../perform.js';
import type { Terminal } from '../terminal.js';
import { ledgerCriteria, valueOfKind } from '../values.js';

export function execute(args: Arguments, terminal: Terminal): Promise<number> {
  return perform(args, terminal, (config, options) =>
    deleteRecords(config, {
      ...options,
      only: ledgerCriteria(args),
      maxDelete: valueOfKind(args, 'max-delete', whole(0)),
      ...gateOptions(args, config, terminal),
    }),
  );
}
