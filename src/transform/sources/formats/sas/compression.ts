import { say } from '../../../../text/message.js';
import { damaged } from '../binary-file.js';

/** Unpacks one row. The result is shorter than `rowLength` if the input ends too early. */
export type Expand = (packed: Buffer, rowLength: number) => Buffer;

/** `name` is from the start of the file's first text. */
export function expanderFor(name: string): Expand | undefined {
  if (name === 'SASYZCRL') return expandRuns;
  return name === 'SASYZCR2' ? expandRoss : undefined;
}

const damagedRow = () => damaged(say`a compressed row`);

/** Takes packed bytes and builds a row of them, and never goes outside either. */
class Expansion {
  private readonly row: Buffer;
  private taken = 0;
  private written = 0;

  constructor(
    private readonly packed: Buffer,
    rowLength: number,
  ) {
    this.row = Buffer.allocUnsafe(rowLength);
  }

  get hasMore(): boolean {
    return this.taken < this.packed.length;
  }

  get result(): Buffer {
    return this.row.subarray(0, this.written);
  }

  next(): number {
    const byte = this.packed[this.taken++];
    if (byte === undefined) throw damagedRow();
    return byte;
  }

  copy(count: number): void {
    for (let left = count; left > 0; left--) this.put(this.next());
  }

  fill(count: number, byte: number): void {
    for (let left = count; left > 0; left--) this.put(byte);
  }

  /** Repeats earlier bytes of the row, which may run on into the new ones. */
  repeat(distance: number, count: number): void {
    for (let left = count; left > 0; left--) this.put(this.row[this.written - distance]);
  }

  private put(byte: number | undefined): void {
    if (byte === undefined || this.written === this.row.length) throw damagedRow();
    this.row[this.written++] = byte;
  }
}

/** The bytes that have commands of their own: `@`, a space and zero. */
const FILLERS = Buffer.from('@ \0');

/** COMPRESS=CHAR. A byte's upper half is a command, and its lower half is part of a count. */
function expandRuns(packed: Buffer, rowLength: number): Buffer {
  const row = new Expansion(packed, rowLength);
  while (row.hasMore) {
    const control = row.next();
    const [command, low] = [control >> 4, control & 15];
    if (command <= 1) row.copy(64 + control * 256 + row.next());
    else if (command === 2) row.copy(96 + low);
    else if (command === 3) throw damagedRow();
    else if (command === 4) row.fill(18 + low * 256 + row.next(), row.next());
    else if (command <= 7) row.fill(17 + low * 256 + row.next(), FILLERS.readUInt8(command - 5));
    else if (command <= 11) row.copy(1 + control - 0x80);
    else if (command === 12) row.fill(3 + low, row.next());
    else row.fill(2 + low, FILLERS.readUInt8(command - 13));
  }
  return row.result;
}

/** COMPRESS=BINARY, or Ross Data Compression. Sixteen bits say which items are commands. */
function expandRoss(packed: Buffer, rowLength: number): Buffer {
  const row = new Expansion(packed, rowLength);
  while (row.hasMore) {
    const flags = (row.next() << 8) | row.next();
    for (let bit = 0x8000; bit > 0 && row.hasMore; bit >>= 1) {
      if (flags & bit) runRossCommand(row);
      else row.copy(1);
    }
  }
  return row.result;
}

function runRossCommand(row: Expansion): void {
  const control = row.next();
  const [command, low] = [control >> 4, control & 15];
  if (command === 0) row.fill(3 + low, row.next());
  else if (command === 1) row.fill(19 + low + row.next() * 16, row.next());
  else row.repeat(3 + low + row.next() * 16, command === 2 ? 16 + row.next() : command);
}
