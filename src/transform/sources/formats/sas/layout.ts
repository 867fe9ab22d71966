import { say } from '../../../../text/message.js';
import { type BinaryFile, damaged } from '../binary-file.js';
import { unpadded } from '../stored-text.js';
import { type Expand, expanderFor } from './compression.js';
import type { Header } from './header.js';
import { isAmendment, Page, STORAGE, type Subheader } from './page.js';

export interface Column {
  name: Buffer;
  isNumber: boolean;
  offset: number;
  length: number;
  /** Without its width, such as `MMDDYY`. */
  format: string;
}

/** What the subheaders say of the table. */
export interface Layout {
  columns: Column[];
  rowLength: number;
  /** With those that are deleted. */
  rowCount: number;
  deletedCount: number;
  /** Undefined if the file is not compressed. */
  expand: Expand | undefined;
  /** The first page on which there can be rows. */
  firstRowPage: number;
}

/** The signature with which each kind of subheader starts. */
const KIND = {
  rowSize: 0xf7f7f7f7,
  columnCount: 0xf6f6f6f6,
  counts: 0xfffffc00,
  text: 0xfffffffd,
  names: 0xffffffff,
  positions: 0xfffffffc,
  format: 0xfffffbfe,
  columnList: 0xfffffffe,
};
const KINDS = new Set(Object.values(KIND));

/** In the row-size subheader, counted in words. */
const ROW_SIZE = { rowLength: 5, rowCount: 6, deletedCount: 7 };

const damagedLayout = () => damaged(say`its list of columns`);

function kindOf(bytes: Buffer, { order, word }: Header): number {
  if (bytes.length < word) return 0;
  const first = order.uint(bytes, 0, 4);
  const isSignExtension = word === 8 && !order.isLittle && (first === 0 || first === 0xffffffff);
  return isSignExtension ? order.uint(bytes, 4, 4) : first;
}

export function isDescription({ bytes, storage }: Subheader, header: Header): boolean {
  return storage === STORAGE.plain && KINDS.has(kindOf(bytes, header));
}

export function readLayout(file: BinaryFile, header: Header): Layout {
  const { descriptions, firstRowPage } = findDescriptions(file, header);
  const all = (kind: number) => descriptions.filter((bytes) => kindOf(bytes, header) === kind);
  const wordOf = (kind: number, position: number) => {
    const [bytes] = all(kind);
    if (!bytes) throw damagedLayout();
    return header.order.uint(bytes, position * header.word, header.word);
  };
  const texts = all(KIND.text).map((bytes) => bytes.subarray(header.word));
  const columns = columnsOf(all, texts, header);
  const rowLength = wordOf(KIND.rowSize, ROW_SIZE.rowLength);
  const fits = ({ offset, length, isNumber }: Column) =>
    offset + length <= rowLength && (!isNumber || (length >= 2 && length <= 8));
  if (columns.length !== wordOf(KIND.columnCount, 1) || !columns.every(fits)) throw damagedLayout();
  return {
    columns,
    rowLength,
    rowCount: wordOf(KIND.rowSize, ROW_SIZE.rowCount),
    deletedCount: wordOf(KIND.rowSize, ROW_SIZE.deletedCount),
    expand: expanderFor(texts[0]?.toString('latin1', 12, 20) ?? ''),
    firstRowPage,
  };
}

/** They are before the first row, and in amendments. */
function findDescriptions(file: BinaryFile, header: Header) {
  const descriptions: Buffer[] = [];
  let firstRowPage = header.pageCount;
  for (let index = 0; index < header.pageCount; index++) {
    if (index > firstRowPage && !isAmendment(file, header, index)) continue;
    const page = new Page(file, header, index);
    let hasRows = page.rowCount > 0;
    for (const subheader of page.subheaders()) {
      if (isDescription(subheader, header)) descriptions.push(subheader.bytes);
      else hasRows ||= subheader.mayBeRow;
    }
    if (hasRows) firstRowPage = Math.min(firstRowPage, index);
  }
  return { descriptions, firstRowPage };
}

function columnsOf(all: (kind: number) => Buffer[], texts: Buffer[], header: Header): Column[] {
  const { order, word } = header;
  /** Follows a reference: the number of a text subheader, a position in it, and a length. */
  const textAt = (bytes: Buffer, at: number) => {
    const [index = 0, start = 0, length = 0] = [0, 2, 4].map((part) =>
      order.uint(bytes, at + part, 2),
    );
    const text = length === 0 ? Buffer.alloc(0) : texts[index]?.subarray(start, start + length);
    if (text?.length !== length) throw damagedLayout();
    return text;
  };
  const names = all(KIND.names).flatMap((bytes) => entriesOf(bytes, 8, word));
  const positions = all(KIND.positions).flatMap((bytes) => entriesOf(bytes, word + 8, word));
  const formats = all(KIND.format);
  return names.map((name, at) => {
    const [position, format] = [positions[at], formats[at]];
    if (!position || !format) throw damagedLayout();
    return {
      name: textAt(name, 0),
      isNumber: position[word + 6] === 1,
      offset: order.uint(position, 0, word),
      length: order.uint(position, word, 4),
      format: unpadded(textAt(format, 3 * word + 22)).toString('latin1'),
    };
  });
}

/** A list starts 8 bytes after the signature, and is followed by a word and 4 bytes. */
function entriesOf(bytes: Buffer, size: number, word: number): Buffer[] {
  const length = Math.floor((bytes.length - 2 * word - 12) / size);
  return Array.from({ length }, (_, index) => bytes.subarray(word + 8 + index * size));
}
