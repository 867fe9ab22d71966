import { say } from '../../../../text/message.js';
import { type BinaryFile, damaged } from '../binary-file.js';
import type { Header } from './header.js';

/** A piece of the description of the table or, in a compressed file, a row. */
export interface Subheader {
  bytes: Buffer;
  storage: number;
  /** False for what is certainly not a row. */
  mayBeRow: boolean;
}

export const STORAGE = { plain: 0, truncated: 1, compressed: 4, deleted: 5 };

const TYPE = { data: 0x100, mixed: 0x200, amendment: 0x400, index: 0x8000, hasDeleted: 0x80 };

/** A page's type and two counts come after four words. */
const typePosition = ({ word }: Header) => 4 * word;

/** What was changed later, such as a column's name, is described in such a page after the rows. */
export function isAmendment(file: BinaryFile, header: Header, index: number): boolean {
  const position = header.firstPage + index * header.pageSize + typePosition(header);
  const type = header.order.uint(file.read(position, 2), 0, 2);
  return (type & TYPE.amendment) !== 0;
}

/** Has pointers to subheaders at its start, then perhaps plain rows, and the subheaders at its end. */
export class Page {
  private readonly bytes: Buffer;
  private readonly type: number;
  private readonly pointerCount: number;
  /** The number of plain rows, with those that are deleted. */
  readonly rowCount: number;

  constructor(
    file: BinaryFile,
    private readonly header: Header,
    index: number,
  ) {
    this.bytes = file.read(header.firstPage + index * header.pageSize, header.pageSize);
    const field = (position: number) => this.uint(typePosition(header) + 2 * position, 2);
    this.type = field(0);
    this.pointerCount = this.type & (TYPE.index | TYPE.data) ? 0 : field(2);
    this.rowCount = this.type & (TYPE.data | TYPE.mixed) ? field(1) - this.pointerCount : 0;
  }

  get isAmendment(): boolean {
    return (this.type & TYPE.amendment) !== 0;
  }

  *subheaders(): Generator<Subheader> {
    const { word } = this.header;
    for (let index = 0; index < this.pointerCount; index++) {
      const at = this.pointerPosition(index);
      const length = this.uint(at + word, word);
      const storage = this.uint(at + 2 * word, 1);
      if (length === 0 || storage === STORAGE.truncated) continue;
      const bytes = this.slice(this.uint(at, word), length);
      yield { bytes, storage, mayBeRow: this.uint(at + 2 * word + 1, 1) === 1 };
    }
  }

  /** The plain rows that are not deleted. */
  *rows(rowLength: number): Generator<Buffer> {
    if (this.rowCount <= 0) return;
    const start = this.rowsStart();
    const deleted = this.deletionBits(start + this.rowCount * rowLength);
    for (let row = 0; row < this.rowCount; row++) {
      const isDeleted = (deleted?.[row >> 3] ?? 0) & (0x80 >> (row & 7));
      if (!isDeleted) yield this.slice(start + row * rowLength, rowLength);
    }
  }

  private rowsStart(): number {
    const end = this.pointerPosition(this.pointerCount);
    if (end % 8 === 0) return end;
    const isPadding = [0, 0x20202020].includes(this.uint(end, 4));
    return isPadding || !this.header.mayBeUnaligned ? end + 4 : end;
  }

  /** One bit for each row. The page's fourth word says how far after the rows they are. */
  private deletionBits(rowsEnd: number): Buffer | undefined {
    if (!(this.type & TYPE.hasDeleted)) return undefined;
    const { word } = this.header;
    return this.slice(rowsEnd + this.uint(3 * word, word), Math.ceil(this.rowCount / 8));
  }

  private pointerPosition(index: number): number {
    return typePosition(this.header) + 8 + index * 3 * this.header.word;
  }

  private uint(at: number, size: number): number {
    return this.header.order.uint(this.bytes, at, size);
  }

  private slice(start: number, length: number): Buffer {
    if (start + length > this.bytes.length) throw damaged(say`a page`);
    return this.bytes.subarray(start, start + length);
  }
}
