import { randomBytes } from 'node:crypto';
import {
  closeSync,
  fchmodSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { errorCode, fileError, SetupError, tryTo } from '../errors.js';
import { encodeText } from '../text/encoding.js';
import { safe, say } from '../text/message.js';
import { BackgroundWriter } from './background-writer.js';

const BUFFER_LENGTH = 64 * 1024;

/** A file that replaces the one at its path only when it is complete. */
export class OutputFile {
  private readonly target: string;
  /** Undefined for a device such as /dev/stdout, which is written in place. */
  private readonly draft: string | undefined;
  private descriptor: number | undefined;
  private pending = '';

  constructor(
    readonly path: string,
    { isPrivate = false } = {},
  ) {
    try {
      mkdirSync(dirname(path), { recursive: true, mode: isPrivate ? 0o700 : 0o777 });
      const old = statSync(path, { throwIfNoEntry: false });
      this.target = old?.isFile() ? realpathSync(path) : path;
      const hidden = `.${basename(this.target)}.${randomBytes(4).toString('hex')}.part`;
      this.draft = !old || old.isFile() ? join(dirname(this.target), hidden) : undefined;
      this.descriptor = openSync(
        this.draft ?? path,
        this.draft ? 'wx+' : 'a',
        isPrivate ? 0o600 : 0o666,
      );
      if (old?.isFile() && !isPrivate) fchmodSync(this.descriptor, old.mode);
    } catch (error) {
      throw fileError(`write ${path}`, error);
    }
  }

  write(text: string): void {
    this.pending += text;
    if (this.pending.length >= BUFFER_LENGTH) this.attempt((file) => this.flush(file));
  }

  /** Writes a stream of texts, which is faster than `write` for a large file. */
  async writeAll(batches: AsyncIterable<string[]>): Promise<void> {
    this.attempt((file) => this.flush(file));
    const writer = new BackgroundWriter(this.descriptor ?? -1);
    const fail = (error: unknown) => this.fail(error);
    try {
      for await (const texts of batches) await writer.write(texts).catch(fail);
      await writer.end().catch(fail);
    } finally {
      await writer.idle();
    }
  }

  finish(): void {
    this.attempt((file) => {
      this.flush(file);
      if (this.draft) fsyncSync(file);
      this.close();
      if (this.draft) renameSync(this.draft, this.target);
    });
  }

  /** Appends what was written to another, which is then discarded. */
  absorb(other: OutputFile): void {
    other.attempt((file) => other.flush(file));
    this.attempt((file) => {
      this.flush(file);
      const buffer = Buffer.allocUnsafe(16 * BUFFER_LENGTH);
      for (let at = 0, size = 1; size > 0 && other.descriptor !== undefined; at += size) {
        size = readSync(other.descriptor, buffer, 0, buffer.length, at);
        writeFileSync(file, buffer.subarray(0, size));
      }
    });
    other.discard();
  }

  /** Leaves the old file as it was. Does nothing after `finish`. */
  discard(): void {
    this.close();
    if (this.draft) rmSync(this.draft, { force: true });
  }

  private attempt(work: (file: number) => void): void {
    try {
      if (this.descriptor !== undefined) work(this.descriptor);
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): never {
    this.discard();
    throw fileError(`write ${this.path}`, error);
  }

  private flush(file: number): void {
    writeFileSync(file, encodeText(this.pending));
    this.pending = '';
  }

  private close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

export function replaceFile(path: string, text: string, options?: { isPrivate: boolean }): void {
  const file = new OutputFile(path, options);
  file.write(text);
  file.finish();
}

/** Throws now what writing the file would throw later. */
export function ensureWritable(path: string, options?: { isPrivate: boolean }): void {
  new OutputFile(path, options).discard();
}

/** Writes a new file, and never over one that exists. */
export function createFile(path: string, text: string): void {
  tryTo(`write ${path}`, () => mkdirSync(dirname(path), { recursive: true }));
  try {
    writeFileSync(path, text, { flag: 'wx' });
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw fileError(`write ${path}`, error);
    throw new SetupError(say`${safe(path)} already exists and was left as it is.`, {
      hint: say`Move it away to write a new one.`,
    });
  }
}
