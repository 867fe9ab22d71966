/** A table in FlatBuffers, the encoding of Arrow's metadata. Its members are known by number. */
export class FlatTable {
  private constructor(
    private readonly bytes: Buffer,
    private readonly position: number,
  ) {}

  static root(bytes: Buffer): FlatTable {
    return new FlatTable(bytes, bytes.readUInt32LE(0));
  }

  /** The table of an Arrow message, which follows its length and, since 2019, a marker. */
  static message(bytes: Buffer): FlatTable {
    return FlatTable.root(bytes.subarray(bytes.readInt32LE(0) === -1 ? 8 : 4));
  }

  /** Undefined for a member that has its default value. */
  integer(member: number, size: number): number | undefined {
    const at = this.positionOf(member);
    return at === undefined ? undefined : this.bytes.readIntLE(at, size);
  }

  text(member: number): string | undefined {
    const at = this.targetOf(member);
    if (at === undefined) return undefined;
    return this.bytes.toString('utf8', at + 4, at + 4 + this.bytes.readUInt32LE(at));
  }

  table(member: number): FlatTable | undefined {
    const at = this.targetOf(member);
    return at === undefined ? undefined : new FlatTable(this.bytes, at);
  }

  tables(member: number): FlatTable[] {
    return this.itemsOf(member, 4).map((at) => new FlatTable(this.bytes, this.follow(at)));
  }

  /** Where each item of a list is. The list's length is in the four bytes before the first. */
  itemsOf(member: number, size: number): number[] {
    const list = this.targetOf(member);
    if (list === undefined) return [];
    const length = this.bytes.readUInt32LE(list);
    if (list + length * size > this.bytes.length) throw new RangeError('a list is too long');
    return Array.from({ length }, (_, index) => list + 4 + index * size);
  }

  private positionOf(member: number): number | undefined {
    const layout = this.position - this.bytes.readInt32LE(this.position);
    const slot = 4 + 2 * member;
    const offset = slot < this.bytes.readUInt16LE(layout) && this.bytes.readUInt16LE(layout + slot);
    return offset ? this.position + offset : undefined;
  }

  private targetOf(member: number): number | undefined {
    const at = this.positionOf(member);
    return at === undefined ? undefined : this.follow(at);
  }

  private follow(at: number): number {
    return at + this.bytes.readUInt32LE(at);
  }
}
