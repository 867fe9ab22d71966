import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import type { Row } from './row.js';
import { RowPage } from './row-page.js';

/** A temporary file of pages, which are numbered as they are added. */
export class PageFile {
  private readonly descriptor: number;
  private readonly offsets = [0];
  private scratch = Buffer.alloc(0);

  constructor(path: string) {
    this.descriptor = openSync(path, 'wx+', 0o600);
    // The file is unlinked while open, so that no rows are left on disk if the process is killed.
    if (process.platform !== 'win32') rmSync(path);
  }

  get length(): number {
    return this.offsets.length - 1;
  }

  add(page: RowPage): void {
    const bytes = page.toBytes();
    writeFileSync(this.descriptor, bytes);
    this.offsets.push((this.offsets.at(-1) ?? 0) + bytes.length);
  }

  /** A page keeps a view of its bytes, so each gets a buffer of its own. */
  read(index: number): RowPage {
    return this.readInto(Buffer.allocUnsafeSlow(this.sizeOf(index)), index);
  }

  /** A page's rows. The page is done with at once, so one buffer serves them all. */
  readRows(index: number, positions?: readonly number[]): Row[] {
    const size = this.sizeOf(index);
    if (size > this.scratch.length) this.scratch = Buffer.allocUnsafeSlow(size);
    return this.readInto(this.scratch.subarray(0, size), index).rows(positions);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private sizeOf(index: number): number {
    return (this.offsets[index + 1] ?? 0) - (this.offsets[index] ?? 0);
  }

  private readInto(bytes: Buffer, index: number): RowPage {
    const start = this.offsets[index] ?? 0;
    for (let done = 0; done < bytes.length; ) {
      const count = readSync(this.descriptor, bytes, done, bytes.length - done, start + done);
      if (count === 0) throw new Error('A temporary file is shorter than it was written.');
      done += count;
    }
    return RowPage.fromBytes(bytes);
  }
}
