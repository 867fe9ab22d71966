import { LRUCache } from 'lru-cache';
import { type Json, type JsonObject, LongNumber } from '../json/value.js';
import { type Key, readSureKey } from '../model/key.js';
import { meaning } from '../model/meaning.js';
import type { Resource, Scalar } from '../model/types.js';
import { murmur128 } from './murmur.js';

// The ledger stores these digests. Changing how they are made changes its format.

/** A key's digest stands for the key, so it has 128 bits. */
export const KEY_WORDS = 4;
/** A content digest is only ever compared with one other, so 64 bits are plenty. */
export const CONTENT_WORDS = 2;

const Tag = { text: 1, number: 2, list: 3, object: 4, literal: 5, keyless: 6, double: 7 } as const;

const doubleBits = new DataView(new ArrayBuffer(8));

/** The input of one digest, as words. Every piece starts with its tag and length. */
class Words {
  private words = new Int32Array(1024);
  private length = 0;
  private readonly result = new Int32Array(4);

  header(tag: number, size: number): void {
    this.reserve(1);
    this.words[this.length++] = (size << 3) | tag;
  }

  text(tag: number, text: string): void {
    const size = text.length;
    this.reserve(size + 1);
    const { words } = this;
    let end = this.length;
    words[end++] = (size << 3) | tag;
    let at = 0;
    for (; at + 1 < size; at += 2)
      words[end++] = text.charCodeAt(at) | (text.charCodeAt(at + 1) << 16);
    if (at < size) words[end++] = text.charCodeAt(at);
    this.length = end;
  }

  value(value: Json | undefined): void {
    if (typeof value === 'string') this.text(Tag.text, value);
    else if (typeof value === 'number') this.number(value);
    else if (typeof value !== 'object' || value === null) this.text(Tag.literal, String(value));
    else if (value instanceof LongNumber) this.text(Tag.number, value.text);
    else if (Array.isArray(value)) this.list(value);
    else this.object(value);
  }

  /** The result is overwritten by the next digest. */
  finish(): Int32Array {
    this.reserve(3);
    while (this.length % 4 !== 0) this.words[this.length++] = 0;
    murmur128(this.words, this.length, this.result);
    this.length = 0;
    return this.result;
  }

  private list(items: Json[]): void {
    this.header(Tag.list, items.length);
    for (const item of items) this.value(item);
  }

  private number(value: number): void {
    // Adding 0 turns -0 into 0.
    doubleBits.setFloat64(0, value + 0);
    this.header(Tag.double, 0);
    this.reserve(2);
    this.words[this.length++] = doubleBits.getInt32(0);
    this.words[this.length++] = doubleBits.getInt32(4);
  }

  private object(object: JsonObject): void {
    const { order, digest } = layoutOf(Object.keys(object));
    const values = Object.values(object);
    this.header(Tag.object, order.length);
    this.reserve(KEY_WORDS);
    for (let word = 0; word < KEY_WORDS; word++) this.words[this.length++] = digest[word] ?? 0;
    for (let member = 0; member < order.length; member++) this.value(values[order[member] ?? 0]);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.words.length) return;
    const larger = new Int32Array((this.length + more) * 2);
    larger.set(this.words);
    this.words = larger;
  }
}

/** An object's property names. A file has few different lists, so each is sorted and hashed once. */
interface Layout {
  names: string[];
  /** The positions of the names, in their sorted order. */
  order: number[];
  digest: Int32Array;
}

const MOST_FIRST_NAMES = 1000;
const MOST_LAYOUTS_EACH = 32;
/** Cached layouts, by their first property name. */
const layouts = new LRUCache<string, Layout[]>({ max: MOST_FIRST_NAMES });
const layoutInput = new Words();

function layoutOf(names: string[]): Layout {
  const candidates = layouts.peek(names[0] ?? '') ?? [];
  for (const layout of candidates) if (areSame(layout.names, names)) return layout;

  const order = [...names.keys()].sort((a, b) => ((names[a] ?? '') < (names[b] ?? '') ? -1 : 1));
  for (const position of order) layoutInput.text(Tag.text, names[position] ?? '');
  const layout = { names, order, digest: layoutInput.finish().slice() };
  layouts.set(names[0] ?? '', [layout, ...candidates.slice(0, MOST_LAYOUTS_EACH - 1)]);
  return layout;
}

function areSame(known: string[], names: string[]): boolean {
  if (known.length !== names.length) return false;
  for (let at = 0; at < names.length; at++) if (known[at] !== names[at]) return false;
  return true;
}

const input = new Words();

/** Ignores how the values are spelt. The next digest overwrites the result, so use it first. */
export function keyDigest(resource: { key: { scalar: Scalar }[] }, key: Key): Int32Array {
  let part = 0;
  for (const { scalar } of resource.key) input.text(Tag.text, meaning(scalar, key[part++] ?? null));
  return input.finish();
}

/** Ignores spacing and property order. The next digest overwrites the result, so use it first. */
export function contentDigest(value: Json): Int32Array {
  input.value(value);
  return input.finish();
}

/** A record without a sure key is known by all of its content. */
export function identityDigest(
  resource: Resource,
  record: JsonObject,
  key = readSureKey(resource, record),
): Int32Array {
  if (key) return keyDigest(resource, key);
  input.header(Tag.keyless, 0);
  return contentDigest(record);
}

const scratch = Buffer.alloc(KEY_WORDS * 4);

export function toHex(digest: Int32Array, words = KEY_WORDS): string {
  for (let word = 0; word < words; word++) scratch.writeInt32LE(digest[word] ?? 0, word * 4);
  return scratch.toString('hex', 0, words * 4);
}

export function wordsOf(bytes: Buffer): Int32Array {
  const words = new Int32Array(bytes.length / 4);
  for (let word = 0; word < words.length; word++) words[word] = bytes.readInt32LE(word * 4);
  return words;
}

export function fromHex(hex: string): Int32Array {
  return wordsOf(Buffer.from(hex, 'hex'));
}

export function keyHex(resource: Resource, key: Key): string {
  return toHex(keyDigest(resource, key));
}
