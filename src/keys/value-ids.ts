import type { Json } from '../json/value.js';
import { meaning } from '../model/meaning.js';
import type { Field, Scalar } from '../model/types.js';
import { ownCopy } from '../text/copy.js';

/** A single Map throws at about 16.7 million entries. */
const ENTRIES_PER_MAP = 8_000_000;

const FEW = 8;

class LargeMap {
  private newest = new Map<Json, number>();
  private readonly full: Map<Json, number>[] = [];

  get(key: Json): number | undefined {
    const id = this.newest.get(key);
    if (id !== undefined || this.full.length === 0) return id;
    return this.full.find((map) => map.has(key))?.get(key);
  }

  set(key: Json, id: number): void {
    if (this.newest.set(key, id).size < ENTRIES_PER_MAP) return;
    this.full.push(this.newest);
    this.newest = new Map();
  }
}

/** Numbers the distinct values of one key field. Values that mean the same share a number. */
export class ValueIds {
  private count = 0;
  private readonly firstValues: Json[] = [];
  private readonly ids = new LargeMap();
  /** For values with capitals, by their lower case. */
  private readonly capitalized = new LargeMap();
  /** From a value to the first one that differs from it only in letter case. */
  private readonly firstSpellings = new Map<number, number>();
  // Neighbouring records mostly repeat each other, and comparing is cheaper than hashing.
  private lastValue: Json | undefined;
  private lastId = -1;

  constructor(private readonly scalar: Scalar) {}

  /** -1 for a value that was never added. */
  find(value: Json): number {
    if (value === this.lastValue) return this.lastId;
    const id = this.findAmongFew(value) ?? this.ids.get(value) ?? this.findByMeaning(value);
    if (id === undefined) return -1;
    this.lastValue = value;
    this.lastId = id;
    return id;
  }

  add(value: Json): number {
    const known = this.find(value);
    if (known >= 0) return known;
    const id = this.count++;
    if (id < FEW) this.firstValues.push(ownCopy(value));
    const text = ownCopy(meaning(this.scalar, value));
    const caseVariant = this.findIgnoringCase(text);
    if (caseVariant >= 0) this.firstSpellings.set(id, caseVariant);
    else if (text !== text.toLowerCase()) this.capitalized.set(text.toLowerCase(), id);
    this.ids.set(text, id);
    return id;
  }

  /** The id of the first spelling seen, in whatever letter case. */
  findIgnoringCase(value: Json): number {
    const folded = meaning(this.scalar, value).toLowerCase();
    return this.capitalized.get(folded) ?? this.ids.get(folded) ?? -1;
  }

  firstSpelling(id: number): number {
    return this.firstSpellings.size === 0 ? id : (this.firstSpellings.get(id) ?? id);
  }

  /** Descriptors are long and few, so comparing with each beats hashing one. */
  private findAmongFew(value: Json): number | undefined {
    if (this.count > FEW) return undefined;
    const id = this.firstValues.indexOf(value);
    return id < 0 ? undefined : id;
  }

  private findByMeaning(value: Json): number | undefined {
    const text = meaning(this.scalar, value);
    const id = text === value ? undefined : this.ids.get(text);
    if (id !== undefined && typeof value !== 'object') this.ids.set(ownCopy(value), id);
    return id;
  }
}

/** Lets indexes share their numbering, so a value that several checks need is looked up once. */
export class ValuePool {
  private readonly byField = new Map<string, ValueIds>();

  idsFor({ name, scalar }: Field): ValueIds {
    const kind = `${name} ${scalar.type} ${scalar.descriptor}`;
    const ids = this.byField.get(kind) ?? new ValueIds(scalar);
    this.byField.set(kind, ids);
    return ids;
  }
}
