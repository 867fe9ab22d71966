import { hashOfWords } from '../../keys/hash.js';
import { murmur128 } from '../../keys/murmur.js';
import type { Value } from '../../python/values.js';
import { withRoomFor } from './growth.js';
import { orderKey } from './keys.js';
import type { Row } from './row.js';

/** A longer key is replaced by its digest of 128 bits, as in the ledger, so that it takes no more memory. */
const MOST_WORDS = 12;
/** Starts a digest. No cell is this long. */
const DIGEST_MARK = 2 ** 31 - 1;

/** The keys of a batch of rows, as words. Two keys have the same words when their `keyOf` is equal. */
export class KeyBatch {
  words = new Int32Array(0);
  /** Where the words of each key start, and where the last one ends. */
  starts = new Int32Array(0);
  hashes = new Int32Array(0);
  private readonly digest = new Int32Array(4);

  /** Replaces the keys of the last batch. */
  read(rows: readonly Row[], positions: readonly number[]): void {
    this.starts = withRoomFor(this.starts, rows.length + 1);
    this.hashes = withRoomFor(this.hashes, rows.length);
    for (let at = 0, end = 0; at < rows.length; at++) {
      const { cells } = rows[at] as Row;
      const start = end;
      for (const position of positions) end = this.write(cells[position] as Value, end);
      if (end - start > MOST_WORDS) end = this.shorten(start, end);
      this.starts[at + 1] = end;
      this.hashes[at] = hashOf(this.words, start, end);
    }
  }

  /** A cell is a word for its length and kind, and then one for every two characters. Returns their end. */
  private write(cell: Value, start: number): number {
    const text = typeof cell === 'string' ? cell : orderKey(cell, false);
    const { length } = text;
    if (start + length >= this.words.length)
      this.words = withRoomFor(this.words, start + length + 1);
    const { words } = this;
    let end = start;
    words[end++] = typeof cell === 'string' ? length : ~length;
    for (let at = 1; at < length; at += 2)
      words[end++] = text.charCodeAt(at - 1) | (text.charCodeAt(at) << 16);
    if (length % 2 === 1) words[end++] = text.charCodeAt(length - 1);
    return end;
  }

  /** Puts a digest in the place of the last key, and returns its end. */
  private shorten(start: number, end: number): number {
    const length = Math.ceil((end - start) / 4) * 4;
    this.words = withRoomFor(this.words, start + length);
    const { words, digest } = this;
    words.fill(0, end, start + length);
    murmur128(words.subarray(start), length, digest);
    words[start] = DIGEST_MARK;
    words.set(digest, start + 1);
    return start + 1 + digest.length;
  }
}

function hashOf(words: Int32Array, start: number, end: number): number {
  const hash = Math.imul(hashOfWords(words, start, end), 0x85ebca6b);
  return hash ^ (hash >>> 16);
}
