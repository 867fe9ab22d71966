import { hashOfWords } from './hash.js';

const PAGE_BITS = 12;
const PAGE_ROWS = 1 << PAGE_BITS;
const NO_PAGE = new Int32Array(0);

/**
 * A hash table from tuples of integers to rows of integers, in typed arrays. Ten million keys take
 * a few hundred megabytes, where a Map of strings would take gigabytes.
 */
export class TupleTable {
  size = 0;
  private readonly width: number;
  private readonly pages: Int32Array[] = [];
  /**
   * A slot is 0 when free. Its low bits hold a row number plus one, and its high bits those of the
   * hash, so that a probe seldom fetches the wrong row.
   */
  private slots = new Int32Array(16);

  /** A row holds its key in the first columns, then the extra ones. */
  constructor(
    private readonly keyWidth: number,
    extraWidth: number,
  ) {
    this.width = keyWidth + extraWidth;
  }

  /** The row of the key that starts at `tuple[from]`, or -1. */
  find(tuple: Int32Array, from = 0): number {
    return this.rowIn(this.slotOf(tuple, from, this.hash(tuple, from)));
  }

  /** The key's row. A new key gets the next one, so compare with `size` to tell. */
  add(tuple: Int32Array, from = 0): number {
    const hash = this.hash(tuple, from);
    const slot = this.slotOf(tuple, from, hash);
    const known = this.rowIn(slot);
    if (known >= 0) return known;

    const row = this.size++;
    if (row % PAGE_ROWS === 0) this.pages.push(new Int32Array(PAGE_ROWS * this.width));
    const page = this.pageOf(row);
    const start = this.startOf(row);
    for (let column = 0; column < this.keyWidth; column++)
      page[start + column] = tuple[from + column] ?? 0;
    this.slots[slot] = (hash & -this.slots.length) | (row + 1);
    if (this.size * 2 > this.slots.length) this.grow();
    return row;
  }

  get(row: number, column: number): number {
    return this.pageOf(row)[this.startOf(row) + column] ?? 0;
  }

  set(row: number, column: number, value: number): void {
    this.pageOf(row)[this.startOf(row) + column] = value;
  }

  /** A view of some columns of a row. */
  columns(row: number, from: number, count: number): Int32Array {
    const start = this.startOf(row) + from;
    return this.pageOf(row).subarray(start, start + count);
  }

  private pageOf(row: number): Int32Array {
    return this.pages[row >>> PAGE_BITS] ?? NO_PAGE;
  }

  private startOf(row: number): number {
    return (row & (PAGE_ROWS - 1)) * this.width;
  }

  private rowIn(slot: number): number {
    return ((this.slots[slot] ?? 0) & (this.slots.length - 1)) - 1;
  }

  private slotOf(tuple: Int32Array, from: number, hash: number): number {
    const mask = this.slots.length - 1;
    let slot = hash & mask;
    for (let entry = this.slots[slot]; entry; entry = this.slots[slot]) {
      if (((entry ^ hash) & ~mask) === 0 && this.holds((entry & mask) - 1, tuple, from)) break;
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private holds(row: number, tuple: Int32Array, from: number): boolean {
    const page = this.pageOf(row);
    const start = this.startOf(row);
    for (let column = 0; column < this.keyWidth; column++) {
      if (page[start + column] !== tuple[from + column]) return false;
    }
    return true;
  }

  private hash(tuple: Int32Array, from: number): number {
    return hashOfWords(tuple, from, from + this.keyWidth);
  }

  private grow(): void {
    const slots = new Int32Array(this.slots.length * 2);
    const mask = slots.length - 1;
    for (let row = 0; row < this.size; row++) {
      const hash = this.hash(this.pageOf(row), this.startOf(row));
      let slot = hash & mask;
      while (slots[slot]) slot = (slot + 1) & mask;
      slots[slot] = (hash & ~mask) | (row + 1);
    }
    this.slots = slots;
  }
}
