// SheetJS can open this container, but on a damaged one it follows loops until memory runs out.
import { say } from '../../../../text/message.js';
import { damaged } from './sheet.js';

const HEADER_BYTES = 512;
const ENTRY_BYTES = 128;
/** Streams that are shorter share one stream, which has sectors of its own. */
const SMALL_STREAM_BYTES = 4096;
const SMALL_SECTOR_BYTES = 64;

/** Sectors of one size, and for each the number of the next in its chain. Negative numbers end one. */
interface Sectors {
  bytes: Buffer;
  size: number;
  next: number[];
}

const broken = () => damaged(say`its sectors are missing or out of order`);

export const isCompoundFile = (start: Buffer) => start.toString('hex', 0, 4) === 'd0cf11e0';

/** The streams at the top of the container that an .xls file is, by their names in lower case. */
export function streamsOf(file: Buffer): Map<string, () => Buffer> {
  const sectors = sectorsOf(file);
  const directory = chain(sectors, file.readInt32LE(48));
  const read = (entry: Buffer, from: Sectors) => {
    const [bytes, size] = [chain(from, entry.readInt32LE(116)), entry.readUInt32LE(120)];
    if (bytes.length < size) throw broken();
    return bytes.subarray(0, size);
  };
  const root = entryAt(directory, 0);
  const small = (): Sectors => ({
    bytes: chain(sectors, root.readInt32LE(116)),
    size: SMALL_SECTOR_BYTES,
    next: numbersIn(chain(sectors, file.readInt32LE(60))),
  });
  return new Map(
    childrenOf(root, directory).map((entry) => [
      entry.toString('utf16le', 0, 64).replace(/\0.*/s, '').toLowerCase(),
      () => read(entry, entry.readUInt32LE(120) < SMALL_STREAM_BYTES ? small() : sectors),
    ]),
  );
}

function sectorsOf(file: Buffer): Sectors {
  const size = file.length > HEADER_BYTES ? 2 ** file.readUInt16LE(30) : 0;
  if (size !== 512 && size !== 4096) throw broken();
  const sectors = { bytes: file.subarray(size), size, next: [] };
  // The header lists the first sectors of the table of chains, and further lists follow from it.
  const count = file.readUInt32LE(44);
  if (count * size > file.length) throw broken();
  const listed = numbersIn(file.subarray(76, HEADER_BYTES));
  for (let list = file.readInt32LE(68); listed.length < count; list = listed.pop() ?? -1) {
    const numbers = numbersIn(sectorAt(sectors, list));
    if (numbers.length < 2) throw broken();
    listed.push(...numbers);
  }
  const next = listed.slice(0, count).flatMap((at) => numbersIn(sectorAt(sectors, at)));
  return { ...sectors, next };
}

function chain(sectors: Sectors, first: number): Buffer {
  const pieces: Buffer[] = [];
  for (let at = first; at >= 0; at = sectors.next[at] ?? -1) {
    // Only a loop makes a chain longer than the file.
    if (pieces.length * sectors.size > sectors.bytes.length) throw broken();
    pieces.push(sectorAt(sectors, at));
  }
  return Buffer.concat(pieces);
}

function sectorAt({ bytes, size }: Sectors, at: number): Buffer {
  if (at < 0 || at * size >= bytes.length) throw broken();
  return bytes.subarray(at * size, (at + 1) * size);
}

function entryAt(directory: Buffer, at: number): Buffer {
  const entry = directory.subarray(at * ENTRY_BYTES, (at + 1) * ENTRY_BYTES);
  if (entry.length < ENTRY_BYTES) throw broken();
  return entry;
}

/** An entry names one child, and each child names two siblings. */
function childrenOf(parent: Buffer, directory: Buffer): Buffer[] {
  const found = new Set([parent.readInt32LE(76)]);
  const children: Buffer[] = [];
  for (const at of found) {
    if (at < 0) continue;
    const entry = entryAt(directory, at);
    children.push(entry);
    found.add(entry.readInt32LE(68)).add(entry.readInt32LE(72));
  }
  return children;
}

function numbersIn(bytes: Buffer): number[] {
  return Array.from({ length: bytes.length >> 2 }, (_, at) => bytes.readInt32LE(at * 4));
}
