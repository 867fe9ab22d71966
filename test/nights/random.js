/** A 32-bit hash: FNV-1a, then MurmurHash3's finalizer. */
function hash(text) {
  let value = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) value = Math.imul(value ^ text.charCodeAt(at), 16777619);
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return (value ^ (value >>> 16)) >>> 0;
}

/** The same seed gives the same draws. */
export class Random {
  constructor(seed) {
    this.seed = seed;
    this.draws = 0;
  }

  fraction() {
    return hash(`${this.seed}#${this.draws++}`) / 2 ** 32;
  }

  chance(probability) {
    return this.fraction() < probability;
  }

  /** Both ends are included. */
  integer(low, high) {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  pick(items) {
    return items[this.integer(0, items.length - 1)];
  }

  /**
   * Chooses by label and not by position, so that an event still meets the same records after
   * other events have been taken out of the schedule.
   */
  sample(items, count, labelOf) {
    const draw = this.fraction();
    return items
      .map((item) => ({ item, rank: hash(`${draw}${labelOf(item).toLowerCase()}`) }))
      .sort((a, b) => a.rank - b.rank)
      .slice(0, count)
      .map(({ item }) => item);
  }

  /** Five lower-case letters. */
  word() {
    return Array.from({ length: 5 }, () => this.pick('abcdefghijklmnopqrstuvwxyz')).join('');
  }
}
