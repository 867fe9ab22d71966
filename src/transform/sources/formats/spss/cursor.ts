import { type ByteOrder, cutOff } from '../binary-file.js';

/** Reads forward through chunks of bytes. */
export class Cursor {
  /** How many bytes have been taken. */
  position = 0;
  private chunk: Buffer = Buffer.alloc(0);
  private at = 0;

  constructor(
    private readonly chunks: Iterator<Buffer>,
    private readonly order: ByteOrder,
  ) {}

  get isAtEnd(): boolean {
    while (this.at === this.chunk.length) {
      const next = this.chunks.next();
      if (next.done) return true;
      [this.chunk, this.at] = [next.value, 0];
    }
    return false;
  }

  take(length: number): Buffer {
    if (length < 0) throw new RangeError('a length is negative');
    const first = this.takeUpTo(length);
    if (first.length === length) return first;
    const parts = [first];
    for (let left = length - first.length; left > 0; ) {
      const part = this.takeUpTo(left);
      parts.push(part);
      left -= part.length;
    }
    return Buffer.concat(parts);
  }

  int32(): number {
    return this.order.int32(this.take(4), 0);
  }

  /** Bytes that follow their own length. */
  counted(): Buffer {
    return this.take(this.int32());
  }

  /** Calls `read` as many times as the next number says. */
  repeated<T>(read: () => T): T[] {
    const items: T[] = [];
    for (let left = this.int32(); left > 0; left--) items.push(read());
    return items;
  }

  private takeUpTo(length: number): Buffer {
    if (length > 0 && this.isAtEnd) throw cutOff();
    const part = this.chunk.subarray(this.at, this.at + length);
    this.at += part.length;
    this.position += part.length;
    return part;
  }
}
