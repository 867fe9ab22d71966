import { say } from '../../../../text/message.js';
import { type BinaryFile, ByteOrder, damaged, FormatError } from '../binary-file.js';
import { wrongKind } from '../binary-table.js';
import { unpadded } from '../stored-text.js';
import { Cursor } from './cursor.js';

/** A case is a row of slots of this many bytes. A number takes one, and text as many as it needs. */
export const SLOT = 8;

export interface Variable {
  /** One character for each byte, since the encoding is not known until later. */
  name: string;
  /** The bytes of a text, or 0 for a number. */
  width: number;
  /** Where it starts in a case. */
  offset: number;
  /** The kind of its print format. */
  format: number;
  missingValues: Buffer[];
  missingRange: Buffer[];
  labels: [value: Buffer, label: Buffer][];
}

/** All that comes before the cases. */
export interface Dictionary {
  order: ByteOrder;
  compression: number;
  /** What is added to a small whole number to make its byte code. */
  bias: number;
  /** Negative if the writer did not know it. */
  caseCount: number;
  caseBytes: number;
  variables: Variable[];
  /** The extension records, by subtype. */
  extensions: Map<number, Buffer>;
  dataStart: number;
}

const HEADER = { bytes: 176, layout: 64, compression: 72, caseCount: 80, bias: 84 };
const RECORD = { variable: 2, labels: 3, labelled: 4, document: 6, extension: 7, end: 999 };
const DOCUMENT_LINE = 80;
/** The width of a record that only stands for a further slot of the text before it. */
const CONTINUATION = -1;

const roundedUp = (size: number, step: number) => Math.ceil(size / step) * step;
export const damagedDictionary = () => damaged(say`its list of variables`);

export function readDictionary(file: BinaryFile): Dictionary {
  checkKind(file.start());
  const header = file.read(0, HEADER.bytes);
  const order = new ByteOrder(header[HEADER.layout] !== 0);
  const cursor = new Cursor(file.chunksFrom(HEADER.bytes), order);
  const dictionary: Dictionary = {
    order,
    compression: order.int32(header, HEADER.compression),
    bias: order.double(header, HEADER.bias),
    caseCount: order.int32(header, HEADER.caseCount),
    caseBytes: 0,
    variables: [],
    extensions: new Map(),
    dataStart: 0,
  };
  for (let type = cursor.int32(); type !== RECORD.end; type = cursor.int32()) {
    if (type === RECORD.variable) readVariable(cursor, dictionary);
    else if (type === RECORD.labels) readLabels(cursor, dictionary);
    else if (type === RECORD.document) cursor.take(cursor.int32() * DOCUMENT_LINE);
    else if (type === RECORD.extension) readExtension(cursor, dictionary);
    else throw damagedDictionary();
  }
  cursor.take(4);
  checkSlots(dictionary);
  return { ...dictionary, dataStart: HEADER.bytes + cursor.position };
}

function checkKind(start: Buffer): void {
  if (start.toString('latin1', 8, 17) === 'ENCRYPTED')
    throw new FormatError(say`it has a password`, say`Save it in SPSS without one.`);
  if (!/^\$FL[23]$/.test(start.toString('latin1', 0, 4))) throw wrongKind(start);
}

function readVariable(cursor: Cursor, dictionary: Dictionary): void {
  const [width, hasLabel, missingCount] = [cursor.int32(), cursor.int32(), cursor.int32()];
  const format = (cursor.int32() >> 16) & 0xff;
  cursor.take(4);
  const name = unpadded(cursor.take(SLOT)).toString('latin1');
  if (hasLabel) cursor.take(roundedUp(cursor.int32(), 4));
  if (Math.abs(missingCount) > 3 || width < CONTINUATION) throw damagedDictionary();
  const missingValues = Array.from({ length: Math.abs(missingCount) }, () => cursor.take(SLOT));
  // A negative count means that the first two are the ends of a range.
  const missingRange = missingValues.splice(0, missingCount < 0 ? 2 : 0);
  const offset = dictionary.caseBytes;
  dictionary.caseBytes += SLOT;
  if (width !== CONTINUATION)
    dictionary.variables.push({
      name,
      width,
      offset,
      format,
      missingValues,
      missingRange,
      labels: [],
    });
}

function readLabels(cursor: Cursor, { variables }: Dictionary): void {
  const labels = cursor.repeated((): [Buffer, Buffer] => {
    const [value, length] = [cursor.take(SLOT), cursor.take(1).readUInt8()];
    return [value, cursor.take(roundedUp(length + 1, SLOT) - 1).subarray(0, length)];
  });
  if (cursor.int32() !== RECORD.labelled) throw damagedDictionary();
  for (const slot of cursor.repeated(() => cursor.int32())) {
    const variable = variables.find(({ offset }) => offset === (slot - 1) * SLOT);
    if (!variable) throw damagedDictionary();
    variable.labels = variable.labels.concat(labels);
  }
}

function readExtension(cursor: Cursor, { extensions }: Dictionary): void {
  const subtype = cursor.int32();
  const bytes = cursor.take(cursor.int32() * cursor.int32());
  extensions.set(subtype, Buffer.concat([extensions.get(subtype) ?? Buffer.alloc(0), bytes]));
}

/** Each variable must have just the slots that its width needs. */
function checkSlots({ variables, caseBytes }: Dictionary): void {
  const fits = ({ offset, width }: Variable, at: number) =>
    offset + roundedUp(width || SLOT, SLOT) === (variables[at + 1]?.offset ?? caseBytes);
  if (variables.length === 0 || !variables.every(fits)) throw damagedDictionary();
}
