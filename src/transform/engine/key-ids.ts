import { withRoomFor } from './growth.js';
import { KeyBatch } from './key-batch.js';
import type { Row } from './row.js';

/** An entry holds its id, and then the words of its key. */
const ENTRY_HEAD = 1;

/**
 * Numbers the distinct keys of rows from 0, in the order they come.
 *
 * A look-up mostly waits for memory. These two arrays take two reads, where a Map of strings takes
 * five or more, and the reads of a whole batch are made together.
 */
export class KeyIds {
  size = 0;
  /** Pairs of a hash and the start of its entry. */
  private slots = new Int32Array(32);
  /** The entry at 0 stands for every free slot. */
  private entries = Int32Array.of(-1);
  private end = 1;
  private readonly batch = new KeyBatch();

  /** About how much memory it takes. */
  get bytes(): number {
    return this.end * 5 + this.size * 24;
  }

  /** For each row, the id of the key in these cells, or -1. */
  find(rows: readonly Row[], positions: readonly number[]): number[] {
    const ids = this.prepare(rows, positions);
    for (let at = 0; at < rows.length; at++) ids[at] = this.idIn(this.slotOf(at));
    return ids;
  }

  /** As `find`, but a new key gets the next id. */
  add(rows: readonly Row[], positions: readonly number[]): number[] {
    const ids = this.prepare(rows, positions);
    for (let at = 0; at < rows.length; at++) {
      const slot = this.slotOf(at);
      const id = this.idIn(slot);
      ids[at] = id < 0 ? this.insert(at, slot) : id;
    }
    return ids;
  }

  /**
   * Reads the rows' keys, and returns a first guess at their ids. The processor overlaps the waits
   * of so short a loop, and the real look-ups then find their memory in its cache.
   */
  private prepare(rows: readonly Row[], positions: readonly number[]): number[] {
    this.batch.read(rows, positions);
    const { hashes } = this.batch;
    const mask = this.slots.length - 2;
    const guesses: number[] = new Array(rows.length);
    for (let at = 0; at < rows.length; at++) guesses[at] = this.idIn((hashes[at] as number) & mask);
    return guesses;
  }

  private idIn(slot: number): number {
    return this.entries[this.slots[slot + 1] as number] as number;
  }

  /** The slot of one of the batch's keys, or the free one where it belongs. */
  private slotOf(key: number): number {
    const { slots } = this;
    const hash = this.batch.hashes[key] as number;
    const mask = slots.length - 2;
    for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1] as number;
      if (entry === 0 || (slots[slot] === hash && this.holds(entry, key))) return slot;
    }
  }

  /** Each cell starts with its length, so no key is the beginning of another. */
  private holds(entry: number, key: number): boolean {
    const { words, starts } = this.batch;
    const [start, end] = [starts[key] as number, starts[key + 1] as number];
    for (let at = start; at < end; at++)
      if (this.entries[entry + ENTRY_HEAD + at - start] !== words[at]) return false;
    return true;
  }

  private insert(key: number, slot: number): number {
    const { words, starts, hashes } = this.batch;
    const [start, end] = [starts[key] as number, starts[key + 1] as number];
    this.slots[slot] = hashes[key] as number;
    this.slots[slot + 1] = this.end;
    this.entries = withRoomFor(this.entries, this.end + ENTRY_HEAD + end - start);
    this.entries[this.end++] = this.size;
    for (let at = start; at < end; at++) this.entries[this.end++] = words[at] as number;
    if (this.size * 4 >= this.slots.length) this.doubleSlots();
    return this.size++;
  }

  private doubleSlots(): void {
    const old = this.slots;
    const slots = new Int32Array(old.length * 2);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let to = (old[from] as number) & mask;
      while (slots[to + 1] !== 0) to = (to + 2) & mask;
      slots[to] = old[from] as number;
      slots[to + 1] = old[from + 1] as number;
    }
    this.slots = slots;
  }
}
