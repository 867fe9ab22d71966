import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type IncompleteNote,
  isIncomplete,
  removeIncompleteNote,
  writeIncompleteNote,
} from '../../records/incomplete-note.js';
import { OutputFile } from '../../records/output-file.js';
import type { TransformContext } from '../engine/table.js';
import type { Pipeline } from '../pipeline.js';
import { type Node, withInputs } from '../project/graph.js';
import { isInside } from '../project/options.js';
import type { Origins } from './origins.js';
import type { Writer } from './template.js';

export interface Destination {
  node: Node;
  file: string;
  write: Writer;
  /** The rows that it has had to leave out so far. */
  failedRows: () => number;
  /** Is shown each piece of the file. */
  onText: ((text: string) => void) | undefined;
}

export function outputFileOf({ name, options }: Node, outputDir: string): string {
  const extension = options.get('extension')?.text() ?? (options.get('conform') ? 'jsonl' : '');
  const file = join(outputDir, extension ? `${name}.${extension}` : name);
  return isInside(outputDir, file)
    ? file
    : options.fail('its file would lie outside the output folder.');
}

/** Replaces the files only when every one is complete, so that they always belong together. */
export async function writeDestinations(
  destinations: Destination[],
  pipeline: Pipeline,
  { monitor, absentSources }: TransformContext,
  origins?: Origins,
): Promise<void> {
  const drafts: OutputFile[] = [];
  try {
    for (const { node, file, write, onText } of destinations) {
      const draft = new OutputFile(file);
      drafts.push(draft);
      for await (const pieces of write(await pipeline.tableOf(node))) {
        for (const piece of pieces) {
          draft.write(piece.text);
          origins?.add(file, piece);
          onText?.(piece.text);
        }
        // Rows that come from memory never wait, and a signal needs its turn.
        await nextTurn();
        monitor.throwIfStopped();
      }
    }
    const outputs = destinations.map((each) => ({
      ...each,
      notes: incompleteNoteOf(each, absentSources),
    }));
    // In this order, a kill never leaves a file that lacks records without the note that says so.
    for (const { file, notes } of outputs)
      if (isIncomplete(notes)) writeIncompleteNote(file, notes);
    for (const draft of drafts) draft.finish();
    for (const { file, notes } of outputs) if (!isIncomplete(notes)) removeIncompleteNote(file);
  } finally {
    for (const draft of drafts) draft.discard();
  }
}

function incompleteNoteOf({ node, failedRows }: Destination, absent: Set<string>): IncompleteNote {
  const sources = withInputs([node]).filter(({ kind }) => kind === 'sources');
  return {
    failedRows: failedRows(),
    absentSources: sources.map(({ name }) => name).filter((name) => absent.has(name)),
  };
}
