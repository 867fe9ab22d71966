import { CONTENT_WORDS, KEY_WORDS, toHex } from '../keys/digest.js';
import { RecordFlags } from '../keys/record-flags.js';
import { TupleTable } from '../keys/tuple-table.js';

const CONTENT = KEY_WORDS;
const ORDINAL = CONTENT + CONTENT_WORDS;

/** For each key in an endpoint's files, the last record that has it: 28 bytes, and none of its data. */
export class RecordTable {
  private readonly table = new TupleTable(KEY_WORDS, CONTENT_WORDS + 1);
  private readonly keyless = new RecordFlags();

  get size(): number {
    return this.table.size;
  }

  /**
   * Adds the key that starts at `words[from]`, and returns its row. `onReplaced` gets the
   * ordinal of an earlier record with the same key.
   */
  add(words: Int32Array, ordinal: number, onReplaced: (ordinal: number) => void, from = 0): number {
    const next = this.table.size;
    const row = this.table.add(words, from);
    if (row < next) onReplaced(this.ordinalAt(row));
    this.table.set(row, ORDINAL, ordinal);
    return row;
  }

  /** Adds a record without a usable key, by the digest of its content. It supersedes no other. */
  addKeyless(digest: Int32Array, ordinal: number): number {
    const row = this.add(digest, ordinal, () => {});
    this.keyless.set(row, 1);
    return row;
  }

  /** Whether the row's record has a natural key. False for the -1 that `find` gives on a miss. */
  isKeyed(row: number): boolean {
    return row >= 0 && !this.keyless.get(row);
  }

  setContent(row: number, words: Int32Array, from = 0): void {
    for (let word = 0; word < CONTENT_WORDS; word++)
      this.table.set(row, CONTENT + word, words[from + word] ?? 0);
  }

  /** The row of the key that starts at `words[from]`, or -1. */
  find(words: Int32Array, from = 0): number {
    return this.table.find(words, from);
  }

  hasContent(row: number, words: Int32Array, from = 0): boolean {
    for (let word = 0; word < CONTENT_WORDS; word++) {
      if (this.table.get(row, CONTENT + word) !== words[from + word]) return false;
    }
    return true;
  }

  ordinalAt(row: number): number {
    return this.table.get(row, ORDINAL);
  }

  keyAt(row: number): string {
    return toHex(this.table.columns(row, 0, KEY_WORDS));
  }

  contentAt(row: number): string {
    return toHex(this.table.columns(row, CONTENT, CONTENT_WORDS), CONTENT_WORDS);
  }
}
