import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type IncompleteNote,
  isIncomplete,
  removeIncompleteNote,
  writeIncompleteNote,
} from '../../records/incomplete-note.js';
import { OutputFile } from '../../records/output-file.js';
import type { Monitor } from '../../workspace/monitor.js';
import type { Table, TransformContext } from '../engine/table.js';
import { type Node, withInputs } from '../project/graph.js';
import { isInside } from '../project/options.js';
import { isCsv } from './csv.js';
import type { Origins } from './origins.js';
import type { OutputChunk, Writer } from './template.js';

export interface Destination {
  node: Node;
  file: string;
  write: Writer;
  /** The number of rows that have failed and been left out so far. */
  failedRows: () => number;
  /** Called with each chunk of text that is written to the file. */
  onText: ((text: string) => void) | undefined;
}

export function outputFileOf({ name, options }: Node, outputDir: string): string {
  const usual = options.get('conform') ? 'jsonl' : isCsv(options) ? 'csv' : '';
  const extension = options.get('extension')?.text() ?? usual;
  const file = join(outputDir, extension ? `${name}.${extension}` : name);
  return isInside(outputDir, file)
    ? file
    : options.fail('its file would lie outside the output folder.');
}

/** Replaces the files only when every one is complete, so that they always belong together. */
export async function writeDestinations(
  destinations: Destination[],
  tableOf: (node: Node) => Promise<Table>,
  { monitor, absentSources }: TransformContext,
  origins?: Origins,
): Promise<void> {
  const drafts: OutputFile[] = [];
  try {
    for (const destination of destinations) {
      const draft = new OutputFile(destination.file);
      drafts.push(draft);
      const batches = destination.write(await tableOf(destination.node));
      await draft.writeAll(textsOf(batches, destination, monitor, origins));
    }
    const outputs = destinations.map((each) => ({
      ...each,
      notes: incompleteNoteOf(each, absentSources),
    }));
    // Notes are written first and removed last, so a killed process never leaves an incomplete file
    // without its note.
    for (const { file, notes } of outputs)
      if (isIncomplete(notes)) writeIncompleteNote(file, notes);
    for (const draft of drafts) draft.finish();
    for (const { file, notes } of outputs) if (!isIncomplete(notes)) removeIncompleteNote(file);
  } finally {
    for (const draft of drafts) draft.discard();
  }
}

async function* textsOf(
  batches: AsyncIterable<OutputChunk[]>,
  { node, file, onText }: Destination,
  monitor: Monitor,
  origins: Origins | undefined,
): AsyncGenerator<string[]> {
  const noteOrigin = origins?.begin(file, node.id);
  for await (const chunks of batches) {
    yield chunks.map((chunk) => {
      noteOrigin?.(chunk);
      onText?.(chunk.text);
      return chunk.text;
    });
    // Rows from memory never wait for I/O, so yield to the event loop to let a signal be handled.
    await nextTurn();
    monitor.throwIfStopped();
  }
}

function incompleteNoteOf({ node, failedRows }: Destination, absent: Set<string>): IncompleteNote {
  const sources = withInputs([node]).filter(({ kind }) => kind === 'sources');
  return {
    failedRows: failedRows(),
    absentSources: sources.map(({ name }) => name).filter((name) => absent.has(name)),
  };
}
