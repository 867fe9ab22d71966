import { createSkeleton } from '../../operations/create.js';
import type { Arguments } from '../arguments.js';
import { commonOptions, configure } from '../configure.js';
import { EXIT } from '../exit.js';
import type { Terminal } from '../terminal.js';

export async function execute(args: Arguments, terminal: Terminal): Promise<number> {
  const { written, kept, project } = await createSkeleton(
    configure(args, terminal),
    commonOptions(args, terminal),
  );
  for (const file of kept) terminal.log('warning', `${file} already exists and was left as it is.`);
  for (const file of written) terminal.print(`Wrote ${file}\n`);
  if (written.length === 0) return EXIT.nothingToDo;
  const keptProject = kept.find((file) => file.startsWith('earthmover.'));
  if (keptProject)
    terminal.print(`\nTake what you need from this into ${keptProject}:\n\n${project}`);
  return EXIT.ok;
}
