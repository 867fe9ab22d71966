/** One small number for each record of an endpoint, by ordinal. Unset ones are 0. */
export class RecordFlags<T extends number = number> {
  private bytes = new Uint8Array(64);

  get(ordinal: number): T | 0 {
    return (this.bytes[ordinal] ?? 0) as T | 0;
  }

  set(ordinal: number, flag: T): void {
    if (ordinal >= this.bytes.length) {
      const larger = new Uint8Array(ordinal * 2);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes[ordinal] = flag;
  }

  count(flag: T): number {
    let count = 0;
    for (let at = 0; at < this.bytes.length; at++) if (this.bytes[at] === flag) count++;
    return count;
  }
}
