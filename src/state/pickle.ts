import type { LastSend } from './deliveries.js';

const MARK = Symbol('mark');
const DICTIONARY = Symbol('dictionary');
type Item = string | number | LastSend | typeof MARK | typeof DICTIONARY;

/**
 * Reads a pickled `{md5: (time, status)}`, keyed by the digest in hex. It knows only the opcodes
 * that such a dictionary needs, none of which can run anything, and throws at any other.
 */
export function readPickledEntries(bytes: Buffer): Map<string, LastSend> {
  const entries = new Map<string, LastSend>();
  const stack: Item[] = [];
  const memo: (Item | undefined)[] = [];
  let at = 0;
  const take = (length: number) => {
    at += length;
    if (at > bytes.length) throw new Error('it is cut off');
    return bytes.subarray(at - length, at);
  };
  const push = (item: Item | undefined) => stack.push(item ?? unexpected());
  const setItems = (items: Item[]) => {
    for (let index = 0; index < items.length; index += 2) {
      const [key, value] = [items[index], items[index + 1]];
      if (typeof key !== 'string' || typeof value !== 'object') unexpected();
      entries.set(key, value);
    }
  };
  const remember = (index: number) => {
    memo[index] = stack.at(-1);
  };

  const opcodes: Record<string, () => unknown> = {
    '\x80': () => take(1), // PROTO
    '\x95': () => take(8), // FRAME
    '}': () => push(DICTIONARY),
    '(': () => push(MARK),
    C: () => push(take(take(1).readUInt8()).toString('hex')), // SHORT_BINBYTES
    K: () => push(take(1).readUInt8()), // BININT1
    M: () => push(take(2).readUInt16LE()), // BININT2
    J: () => push(take(4).readInt32LE()), // BININT
    G: () => push(take(8).readDoubleBE()), // BINFLOAT
    '\x8a': () => push(signed(take(take(1).readUInt8()))), // LONG1
    '\x86': () => push(entryOf(stack.splice(-2))), // TUPLE2
    '\x94': () => remember(memo.length), // MEMOIZE
    q: () => remember(take(1).readUInt8()), // BINPUT
    r: () => remember(take(4).readUInt32LE()), // LONG_BINPUT
    h: () => push(memo[take(1).readUInt8()]), // BINGET
    j: () => push(memo[take(4).readUInt32LE()]), // LONG_BINGET
    s: () => setItems(stack.splice(-2)), // SETITEM
    u: () => setItems(stack.splice(stack.lastIndexOf(MARK)).slice(1)), // SETITEMS
  };
  for (let code = take(1).toString('latin1'); code !== '.'; code = take(1).toString('latin1')) {
    (opcodes[code] ?? unexpected)();
  }
  return stack.length === 1 && stack[0] === DICTIONARY ? entries : unexpected();
}

function signed(bytes: Buffer): number {
  return bytes.length >= 1 && bytes.length <= 6 ? bytes.readIntLE(0, bytes.length) : unexpected();
}

function entryOf([seconds, status]: Item[]): LastSend {
  if (typeof seconds !== 'number' || typeof status !== 'number') unexpected();
  return { sentAt: Math.round(seconds * 1000), status };
}

function unexpected(): never {
  throw new Error('it holds something other than hashes, times and statuses');
}
