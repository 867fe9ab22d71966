import { say } from '../../../../text/message.js';
import { damaged, FormatError } from '../binary-file.js';
import { CONVERSIONS } from '../conversions.js';
import { FlatTable } from '../flat-table.js';

// The library believes the length of any list in the metadata, and a damaged one would keep it busy
// until memory ran out. So each list is looked at here first, where too long a one is an error.

const FOOTER = { schema: 1, notes: 4 };
const SCHEMA = { fields: 1, notes: 2 };
const FIELD = { children: 5, notes: 6 };
const MESSAGE = { kind: 1, header: 2, notes: 4 };
const DICTIONARY = { kind: 2, batch: 1 };
const BATCH = { kind: 3, length: 0, nodes: 1, buffers: 2, compression: 3, viewBuffers: 4 };
const EARLY_COMPRESSION = 'ARROW:experimental_compression';

export function checkSchema(footer: FlatTable): void {
  const schema = footer.table(FOOTER.schema);
  if (!schema) throw damaged(say`its schema`);
  footer.tables(FOOTER.notes);
  schema.tables(SCHEMA.notes);
  schema.tables(SCHEMA.fields).forEach(checkField);
}

function checkField(field: FlatTable): void {
  field.tables(FIELD.notes);
  field.tables(FIELD.children).forEach(checkField);
}

export interface BatchSummary {
  rowCount: number;
  /** Arrow's number for the compression, if there is any. */
  codec: number | undefined;
}

/** Checks the message of a record batch or a dictionary. */
export function summaryOf(bytes: Buffer): BatchSummary {
  const message = FlatTable.message(bytes);
  const [kind, header] = [message.integer(MESSAGE.kind, 1), message.table(MESSAGE.header)];
  const batch = kind === DICTIONARY.kind ? header?.table(DICTIONARY.batch) : header;
  if (!batch || (kind !== DICTIONARY.kind && kind !== BATCH.kind))
    throw damaged(say`a record batch`);
  if (message.tables(MESSAGE.notes).some((note) => note.text(0) === EARLY_COMPRESSION))
    throw new FormatError(say`it has the compression of Arrow 0.17`, CONVERSIONS.oldFeather);
  for (const list of [BATCH.nodes, BATCH.buffers, BATCH.viewBuffers]) batch.itemsOf(list, 8);
  const compression = batch.table(BATCH.compression);
  return {
    rowCount: batch.integer(BATCH.length, 6) ?? 0,
    codec: compression && (compression.integer(0, 1) ?? 0),
  };
}
