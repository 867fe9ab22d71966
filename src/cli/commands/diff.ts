import { diff } from '../../operations/diff.js';
import type { Arguments } from '../arguments.js';
import { perform } from '../perform.js';
import type { Terminal } from '../terminal.js';
import { objectValue } from '../values.js';

export function execute(args: Arguments, terminal: Terminal): Promise<number> {
  return perform(args, terminal, (config, options) =>
    diff(config, { ...options, query: objectValue(args, 'query'), exact: args.has('exact') }),
  );
}
