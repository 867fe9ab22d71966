import { SetupError } from '../../errors.js';
import { forgetDataSet } from '../../operations/forget.js';
import type { DataSetStatus } from '../../operations/status.js';
import { printable } from '../../report/text.js';
import { plural } from '../../text/words.js';
import type { Arguments } from '../arguments.js';
import { configure } from '../configure.js';
import { askForYes } from '../confirm.js';
import { EXIT } from '../exit.js';
import type { Terminal } from '../terminal.js';

export async function execute(args: Arguments, terminal: Terminal): Promise<number> {
  const [wanted, extra] = args.operands;
  if (wanted === undefined || extra !== undefined) {
    throw new SetupError('forget takes the number or the name of one data set.', {
      hint: '`lightbeam status` lists them.',
    });
  }
  const confirm = (dataSet: DataSetStatus) => {
    terminal.tell(`About to forget ${describe(dataSet)}. Its records stay in the API.\n`);
    return askForYes(terminal);
  };
  const forgotten = await forgetDataSet(configure(args, terminal), wanted, {
    confirm: args.has('yes') ? undefined : confirm,
  });
  terminal.print(
    forgotten
      ? `Forgot ${describe(forgotten)}.\n`
      : 'Nothing was forgotten, because it was not confirmed. Answer "yes", or pass --yes.\n',
  );
  return forgotten ? EXIT.ok : EXIT.failed;
}

function describe({ id, name, claims }: DataSetStatus): string {
  return `data set ${id} (${printable(name)}) and its claims on ${plural(claims, 'record')}`;
}
