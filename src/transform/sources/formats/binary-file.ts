import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { WordedError } from '../../../errors.js';
import { type Message, say } from '../../../text/message.js';

/** What is wrong with a binary file. The code that catches it adds the file and the row. */
export class FormatError extends WordedError {
  constructor(
    reason: Message,
    readonly hint?: Message,
  ) {
    super(reason);
  }
}

export const cutOff = () => new FormatError(say`it ends too early`);
export const damaged = (part: Message) => new FormatError(say`${part} is damaged`);

const CHUNK_BYTES = 64 * 1024;

/** An open file. A read gives every byte that was asked for, or fails. */
export class BinaryFile {
  readonly size: number;
  private readonly descriptor: number;

  constructor(path: string) {
    this.descriptor = openSync(path, 'r');
    this.size = fstatSync(this.descriptor).size;
  }

  read(position: number, length: number): Buffer {
    if (position < 0 || length < 0 || position + length > this.size) throw cutOff();
    const bytes = Buffer.alloc(length);
    for (let done = 0; done < length; ) {
      const count = readSync(this.descriptor, bytes, done, length - done, position + done);
      if (count === 0) throw cutOff();
      done += count;
    }
    return bytes;
  }

  /** The first bytes, which say what kind of file this is. */
  start(): Buffer {
    return this.read(0, Math.min(this.size, 4096));
  }

  *chunksFrom(position: number): Generator<Buffer> {
    for (let at = position; at < this.size; at += CHUNK_BYTES)
      yield this.read(at, Math.min(CHUNK_BYTES, this.size - at));
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

/** Reads numbers in a file's byte order. */
export class ByteOrder {
  constructor(readonly isLittle: boolean) {}

  /** An unsigned integer of up to 8 bytes. */
  uint(bytes: Buffer, at: number, size: number): number {
    if (size === 8)
      return Number(this.isLittle ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at));
    return this.isLittle ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  }

  int32(bytes: Buffer, at: number): number {
    return this.isLittle ? bytes.readInt32LE(at) : bytes.readInt32BE(at);
  }

  double(bytes: Buffer, at: number): number {
    return this.isLittle ? bytes.readDoubleLE(at) : bytes.readDoubleBE(at);
  }
}
