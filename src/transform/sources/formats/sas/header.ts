import { say } from '../../../../text/message.js';
import { type BinaryFile, ByteOrder, cutOff, damaged } from '../binary-file.js';
import { SAS_MAGIC } from '../binary-kind.js';
import { wrongKind } from '../binary-table.js';

export interface Header {
  order: ByteOrder;
  /** The bytes of most integers: 4, or 8 in a file from a 64-bit Unix system. */
  word: number;
  /** SAS's number for the encoding. */
  encoding: number;
  firstPage: number;
  pageSize: number;
  pageCount: number;
  /** Stat/Transfer does not always start the rows of a page at a multiple of 8, as SAS does. */
  mayBeUnaligned: boolean;
}

const AT = { wordSize: 32, padding: 35, byteOrder: 37, encoding: 70, sizes: 196, release: 216 };
const HEADER_BYTES = 288;
const SMALLEST_PAGE = 512;
/** The value of `wordSize` and `padding` that means four bytes more. */
const WIDE = 0x33;

export function readHeader(file: BinaryFile): Header {
  if (!file.start().toString('latin1').startsWith(SAS_MAGIC)) throw wrongKind(file.start());
  const bytes = file.read(0, HEADER_BYTES);
  const order = new ByteOrder(bytes[AT.byteOrder] === 1);
  const word = bytes[AT.wordSize] === WIDE ? 8 : 4;
  const padding = bytes[AT.padding] === WIDE ? 4 : 0;
  const firstPage = order.uint(bytes, AT.sizes + padding, 4);
  const pageSize = order.uint(bytes, AT.sizes + padding + 4, 4);
  const pageCount = order.uint(bytes, AT.sizes + padding + 8, word);
  if (pageSize < SMALLEST_PAGE) throw damaged(say`its header`);
  if (firstPage + pageCount * pageSize > file.size) throw cutOff();
  const release = AT.release + padding + word - 4;
  return {
    order,
    word,
    encoding: bytes.readUInt8(AT.encoding),
    firstPage,
    pageSize,
    pageCount,
    mayBeUnaligned: /^[89]\.0000M0/.test(bytes.toString('latin1', release, release + 8)),
  };
}
