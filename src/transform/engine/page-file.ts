import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { RowPage } from './row-page.js';

/** A temporary file of pages, which are numbered as they are added. */
export class PageFile {
  private readonly descriptor: number;
  private readonly offsets = [0];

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

  read(index: number): RowPage {
    const [start = 0, end = 0] = this.offsets.slice(index, index + 2);
    const bytes = Buffer.allocUnsafeSlow(end - start);
    for (let done = 0; done < bytes.length; ) {
      const count = readSync(this.descriptor, bytes, done, bytes.length - done, start + done);
      if (count === 0) throw new Error('A temporary file is shorter than it was written.');
      done += count;
    }
    return RowPage.fromBytes(bytes);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
