import { fetchRecords } from '../../operations/fetch.js';
import type { Arguments } from '../arguments.js';
import { perform } from '../perform.js';
import type { Terminal } from '../terminal.js';
import { listValue, objectValue } from '../values.js';

export function execute(args: Arguments, terminal: Terminal): Promise<number> {
  return perform(args, terminal, (config, options) =>
    fetchRecords(config, {
      ...options,
      out: args.text('out'),
      query: objectValue(args, 'query'),
      keepKeys: listValue(args, 'keep-keys'),
      dropKeys: listValue(args, 'drop-keys'),
      portable: args.has('portable'),
      incremental: args.has('incremental'),
      followRefs: args.has('follow-refs'),
    }),
  );
}
