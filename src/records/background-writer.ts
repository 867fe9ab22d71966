import { writeFile } from 'node:fs';
import { promisify } from 'node:util';
import { encodeText } from '../text/encoding.js';

const BUFFER_BYTES = 1024 ** 2;
const MOST_BYTES_PER_UNIT = 3;

const writeBytes = promisify(writeFile);

/**
 * Fills one buffer while Node's thread pool writes another. The two are used over and over, since a
 * new buffer costs more than filling it.
 */
export class BackgroundWriter {
  private filling = Buffer.allocUnsafe(BUFFER_BYTES);
  private spare = Buffer.allocUnsafe(BUFFER_BYTES);
  private length = 0;
  private writing = Promise.resolve();

  constructor(private readonly descriptor: number) {}

  async write(texts: string[]): Promise<void> {
    for (const text of texts) {
      const room = text.length * MOST_BYTES_PER_UNIT;
      const isUsual = room <= BUFFER_BYTES && text.isWellFormed();
      if (!isUsual || this.length + room > BUFFER_BYTES) await this.swap();
      if (isUsual) this.length += this.filling.write(text, this.length);
      else await this.start(encodeText(text));
    }
  }

  /** Resolves when everything is in the file. */
  async end(): Promise<void> {
    await this.swap();
    await this.writing;
  }

  /** Resolves when the file may be closed, whatever became of the last write. */
  idle(): Promise<void> {
    return this.writing.catch(() => {});
  }

  private async swap(): Promise<void> {
    if (this.length === 0) return;
    await this.start(this.filling.subarray(0, this.length));
    [this.filling, this.spare, this.length] = [this.spare, this.filling, 0];
  }

  private async start(bytes: Buffer): Promise<void> {
    await this.writing;
    this.writing = writeBytes(this.descriptor, bytes);
    // A failure is thrown by the next call, and must not count as unhandled until then.
    void this.idle();
  }
}
