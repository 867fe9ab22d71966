import { inflateSync } from 'node:zlib';
import { safe, say } from '../../../../text/message.js';
import { type BinaryFile, cutOff, damaged, FormatError } from '../binary-file.js';
import { Cursor } from './cursor.js';
import { type Dictionary, SLOT } from './dictionary.js';

const COMPRESSION = { none: 0, byteCodes: 1, zlib: 2 };
const CODE = { padding: 0, end: 252, stored: 253, spaces: 254, missing: 255 };
/** The size of a .zsav's header, of its trailer's head, and of each entry in that. */
const ZLIB_RECORD = 24;

/** The bytes of each case. They last only until the next is read. */
export function* casesOf(file: BinaryFile, dictionary: Dictionary): Generator<Buffer> {
  const { compression, caseCount, dataStart, order } = dictionary;
  if (!Object.values(COMPRESSION).includes(compression)) throw damaged(say`its header`);
  const chunks =
    compression === COMPRESSION.zlib ? inflated(file, dictionary) : file.chunksFrom(dataStart);
  const read = compression === COMPRESSION.none ? plainCases : codedCases;
  let count = 0;
  for (const bytes of read(new Cursor(chunks, order), dictionary)) {
    if (count++ === caseCount)
      throw new FormatError(say`it has more than the ${safe(caseCount)} rows that it declares`);
    yield bytes;
  }
  if (count < caseCount) throw cutOff();
}

function* plainCases(cursor: Cursor, { caseBytes }: Dictionary): Generator<Buffer> {
  while (!cursor.isAtEnd) yield cursor.take(caseBytes);
}

/** Eight codes say what the next eight slots hold. Those that have no code of their own follow. */
function* codedCases(cursor: Cursor, { caseBytes, bias, order }: Dictionary): Generator<Buffer> {
  const bytes = Buffer.alloc(caseBytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  let at = 0;
  for (const code of codesOf(cursor)) {
    if (code === CODE.stored) bytes.set(cursor.take(SLOT), at);
    else if (code === CODE.spaces) bytes.fill(0x20, at, at + SLOT);
    else
      view.setFloat64(at, code === CODE.missing ? -Number.MAX_VALUE : code - bias, order.isLittle);
    at = (at + SLOT) % caseBytes;
    if (at === 0) yield bytes;
  }
  if (at > 0) throw cutOff();
}

function* codesOf(cursor: Cursor): Generator<number> {
  while (!cursor.isAtEnd)
    for (const code of cursor.take(SLOT)) {
      if (code === CODE.end) return;
      if (code !== CODE.padding) yield code;
    }
}

/** A trailer lists the blocks, which follow each other. Each unpacks to about 4 MB. */
function* inflated(file: BinaryFile, { dataStart, order }: Dictionary): Generator<Buffer> {
  const header = file.read(dataStart, ZLIB_RECORD);
  const trailerStart = order.uint(header, 8, 8);
  const trailer = file.read(trailerStart, order.uint(header, 16, 8));
  let position = dataStart + ZLIB_RECORD;
  for (let entry = ZLIB_RECORD; entry < trailer.length; entry += ZLIB_RECORD) {
    const [size, packedSize] = [
      order.uint(trailer, entry + 16, 4),
      order.uint(trailer, entry + 20, 4),
    ];
    yield inflateSync(file.read(position, packedSize), { maxOutputLength: size || 1 });
    position += packedSize;
  }
  if (position !== trailerStart) throw damaged(say`its list of blocks`);
}
