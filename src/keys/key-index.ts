import type { Key } from '../model/key.js';
import type { Field } from '../model/types.js';
import { TupleTable } from './tuple-table.js';
import { type ValueIds, ValuePool } from './value-ids.js';

/**
 * A set of natural keys. Each value gets a number and a key is the tuple of those, so it is
 * compact and yet exact: two different keys can never be taken for one.
 */
export class KeyIndex {
  private readonly values: ValueIds[];
  private readonly tuple: Int32Array;
  private readonly keys: TupleTable;
  /** Keys with a value that was first seen in another letter case, by those first spellings. */
  private readonly respelt: TupleTable;

  /**
   * Whether every entry's number equals its value's, as is usual with one field. `find` then skips
   * the table.
   */
  private isInStep = true;

  /** Each entry has room for `noteCount` integers of the caller's. */
  constructor(fields: readonly Field[], noteCount = 0, pool = new ValuePool()) {
    this.values = fields.map((field) => pool.idsFor(field));
    this.tuple = new Int32Array(fields.length);
    this.keys = new TupleTable(fields.length, noteCount);
    this.respelt = new TupleTable(fields.length, 1);
  }

  get size(): number {
    return this.keys.size;
  }

  /** Whether any two values differ only in letter case. */
  get hasCaseVariants(): boolean {
    return this.respelt.size > 0;
  }

  /** The key's entry. Entries are numbered in the order added. */
  add(key: Key): number {
    const { values, tuple } = this;
    let isRespelt = false;
    for (let part = 0; part < values.length; part++) {
      const ids = values[part] as ValueIds;
      const id = ids.add(key[part] ?? null);
      tuple[part] = id;
      isRespelt ||= ids.firstSpelling(id) !== id;
    }
    const entry = this.keys.add(tuple);
    if (entry !== tuple[0] || tuple.length > 1) this.isInStep = false;
    if (isRespelt) this.addRespelt(entry);
    return entry;
  }

  /** The key's entry, or -1. */
  find(key: Key): number {
    const { values, tuple } = this;
    for (let part = 0; part < values.length; part++) {
      const id = (values[part] as ValueIds).find(key[part] ?? null);
      if (id < 0) return -1;
      tuple[part] = id;
    }
    const id = tuple[0] ?? 0;
    return this.isInStep && id < this.keys.size ? id : this.keys.find(tuple);
  }

  /** The earliest entry that equals the key apart from letter case, or -1. */
  findIgnoringCase(key: Key): number {
    const { values, tuple } = this;
    for (const [part, ids] of values.entries())
      tuple[part] = ids.findIgnoringCase(key[part] ?? null);
    const plain = this.keys.find(tuple);
    const row = this.respelt.find(tuple);
    const respelt = row < 0 ? -1 : this.respelt.get(row, tuple.length);
    return plain < 0 || respelt < 0 ? Math.max(plain, respelt) : Math.min(plain, respelt);
  }

  note(entry: number, index: number): number {
    return this.keys.get(entry, this.tuple.length + index);
  }

  setNote(entry: number, index: number, value: number): void {
    this.keys.set(entry, this.tuple.length + index, value);
  }

  private addRespelt(entry: number): void {
    const firstSpellings = this.tuple.map((id, part) => this.values[part]?.firstSpelling(id) ?? id);
    const next = this.respelt.size;
    if (this.respelt.add(firstSpellings) === next) this.respelt.set(next, this.tuple.length, entry);
  }
}
