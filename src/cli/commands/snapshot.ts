import { SetupError } from '../../errors.js';
import { snapshot } from '../../operations/snapshot.js';
import { plural } from '../../text/words.js';
import type { Arguments } from '../arguments.js';
import { commonOptions, configure } from '../configure.js';
import { EXIT } from '../exit.js';
import type { Terminal } from '../terminal.js';

export async function execute(args: Arguments, terminal: Terminal): Promise<number> {
  const out = args.text('out');
  if (!out)
    throw new SetupError('snapshot needs a file to write.', {
      hint: 'Add --out api-snapshot.json.',
    });
  const { endpoints, descriptorValues } = await snapshot(configure(args, terminal), {
    ...commonOptions(args, terminal),
    out,
  });
  terminal.print(
    `Wrote ${out}: ${plural(endpoints, 'endpoint')} and ${plural(descriptorValues, 'descriptor value')}.\n`,
  );
  return EXIT.ok;
}
