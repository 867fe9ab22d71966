import { deserialize, serialize } from 'node:v8';
import { NAN, type Value } from '../../python/values.js';
import { packCell, unpackCell } from './packing.js';
import type { Row } from './row.js';

/**
 * A batch of rows as one string and the positions in it. That takes a third of the memory of
 * separate strings, and gives the garbage collector nothing to trace.
 */
export class RowPage {
  private constructor(
    private readonly text: string,
    /** Where each piece ends: a row's origin, then its cells. Inverted for a cell that is not text. */
    private readonly ends: Int32Array | Int16Array,
    private readonly width: number,
  ) {}

  /** A row that is shorter than the others gets missing values. */
  static of(rows: Row[]): RowPage {
    const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
    const ends = new Int32Array(rows.length * (width + 1) + 1);
    const pieces: string[] = Array(ends.length - 1);
    let [count, length] = [0, 0];
    for (const { cells, origin } of rows) {
      for (let at = -1; at < width; at++) {
        const cell = at < 0 ? origin : at < cells.length ? (cells[at] as Value) : NAN;
        const piece = typeof cell === 'string' ? cell : packCell(cell);
        length += piece.length;
        pieces[count++] = piece;
        ends[count] = typeof cell === 'string' ? length : ~length;
      }
    }
    return new RowPage(pieces.join(''), length < 2 ** 15 ? new Int16Array(ends) : ends, width);
  }

  static fromBytes(bytes: Buffer): RowPage {
    const [text, ends, width]: [string, Int32Array | Int16Array, number] = deserialize(bytes);
    return new RowPage(text, ends, width);
  }

  toBytes(): Buffer {
    return serialize([this.text, this.ends, this.width]);
  }

  get length(): number {
    return (this.ends.length - 1) / (this.width + 1);
  }

  /** Its bytes in memory, if its text is of one byte a character. */
  get size(): number {
    return this.text.length + this.ends.byteLength;
  }

  /** With `positions`, only those cells. */
  row(index: number, positions?: readonly number[]): Row {
    const start = index * (this.width + 1);
    const cells: Value[] = Array(positions?.length ?? this.width);
    for (let at = 0; at < cells.length; at++)
      cells[at] = this.piece(start + 1 + (positions ? (positions[at] as number) : at));
    return { cells, origin: this.piece(start) as string };
  }

  rows(positions?: readonly number[]): Row[] {
    return Array.from({ length: this.length }, (_, index) => this.row(index, positions));
  }

  private piece(at: number): Value {
    const before = this.ends[at] as number;
    const end = this.ends[at + 1] as number;
    const start = before < 0 ? ~before : before;
    return end < 0 ? unpackCell(this.text.slice(start, ~end)) : this.text.slice(start, end);
  }
}
