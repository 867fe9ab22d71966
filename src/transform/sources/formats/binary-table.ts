import { setImmediate } from 'node:timers/promises';
import { LightbeamError, reasonOf } from '../../../errors.js';
import type { Value } from '../../../python/values.js';
import { type Message, safe, say } from '../../../text/message.js';
import type { Row } from '../../engine/row.js';
import { sizeOf } from '../../engine/spill.js';
import { inBatches, type Table } from '../../engine/table.js';
import type { Input } from '../input.js';
import { BinaryFile, FormatError } from './binary-file.js';
import { binaryKindOf } from './binary-kind.js';

/** What a format finds in a file before it reads any row. */
export interface Contents {
  columns: string[];
  rows(file: BinaryFile): Iterable<Value[]>;
}

/** The table of a binary file. Whatever goes wrong in it is reported with the file and the row. */
export async function binaryTable(
  { path, name, options }: Input,
  format: Message,
  open: (file: BinaryFile) => Contents | Promise<Contents>,
): Promise<Table> {
  const unreadable = (error: unknown, origin?: string): never => {
    if (error instanceof LightbeamError) throw error;
    return options.reject(
      origin,
      say`${safe(name)} cannot be read as ${format}: ${causeOf(error)}.`,
      (error instanceof FormatError && error.hint) || say`Copy or export the file again.`,
    );
  };
  const contents = await contentsOf(path, open).catch(unreadable);
  function* numberedRows(): Generator<Row> {
    let file: BinaryFile | undefined;
    let count = 0;
    try {
      file = new BinaryFile(path);
      for (const cells of contents.rows(file)) yield { cells, origin: `${name}:${++count}` };
    } catch (error) {
      unreadable(error, `${name}:${count + 1}`);
    } finally {
      file?.close();
    }
  }
  return {
    columns: contents.columns,
    async *rows() {
      for (const batch of inBatches(numberedRows(), sizeOf)) {
        yield batch;
        // The reads block, so signals and the progress line need a turn.
        await setImmediate();
      }
    },
  };
}

async function contentsOf(
  path: string,
  open: (file: BinaryFile) => Contents | Promise<Contents>,
): Promise<Contents> {
  const file = new BinaryFile(path);
  try {
    const contents = await open(file);
    const seen = new Set<string>();
    const twice = contents.columns.find((column) => seen.size === seen.add(column).size);
    if (twice === undefined) return contents;
    throw new FormatError(say`two columns are named ${twice}`, say`Rename one of them.`);
  } finally {
    file.close();
  }
}

/** A RangeError comes of a position or a length that leads outside the data. */
function causeOf(error: unknown): Message {
  return error instanceof RangeError ? say`it is damaged` : reasonOf(error);
}

/** The error for a file that does not start as its format requires. */
export function wrongKind(start: Buffer): FormatError {
  if (start.length === 0) return new FormatError(say`it is empty`);
  if (start[0] === 0x1f && start[1] === 0x8b)
    return new FormatError(say`it is gzipped`, say`Unpack it first.`);
  const other = binaryKindOf(start);
  return other
    ? new FormatError(say`it is ${other.kind}`, other.hint)
    : new FormatError(say`it is another kind of file`, say`Check the source's file and type.`);
}
