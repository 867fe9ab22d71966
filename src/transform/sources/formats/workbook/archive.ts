import { crc32 } from 'node:zlib';
import { type Entry, openPromise, type ZipFile } from 'yauzl';
import { reasonOf } from '../../../../errors.js';
import { safe, say } from '../../../../text/message.js';
import type { Input } from '../../input.js';
import { checkRoom } from './room.js';
import { damaged, tooLarge } from './sheet.js';

/** Real parts shrink to between a third and a thirtieth. Small ones may shrink more. */
const MOST_EXPANSION = 100;
const SMALL_BYTES = 8 * 1024 ** 2;

const unreadable = (error: unknown) => damaged(reasonOf(error));

/** The ZIP archive that an .xlsx, .xlsb or .ods file is. Its parts' names ignore letter case. */
export class Archive {
  private readonly entries = new Map<string, Entry>();

  private constructor(
    private readonly zip: ZipFile,
    private readonly input: Input,
  ) {}

  static async open(input: Input): Promise<Archive> {
    const zip = await openPromise(input.path, { autoClose: false }).catch(() => {
      throw damaged(say`the list of its parts, which comes last, is missing`);
    });
    const archive = new Archive(zip, input);
    try {
      for await (const entry of zip.eachEntry())
        archive.entries.set(entry.fileName.toLowerCase(), entry);
    } catch (error) {
      zip.close();
      throw unreadable(error);
    }
    return archive;
  }

  get parts(): string[] {
    return [...this.entries.keys()];
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  /** Refuses parts that would not fit in memory, where each of their bytes takes `cost` bytes. */
  checkRoomFor(parts: string[], cost: number): void {
    const total = (key: 'compressedSize' | 'uncompressedSize') =>
      parts.reduce((sum, part) => sum + this.entry(part)[key], 0);
    const size = total('uncompressedSize');
    if (size > SMALL_BYTES && size > total('compressedSize') * MOST_EXPANSION)
      throw tooLarge(say`part of it expands over ${safe(MOST_EXPANSION)} times when unpacked`);
    checkRoom(size * cost);
  }

  /** yauzl checks a part's length, but not its checksum. */
  async *bytesOf(part: string): AsyncGenerator<Buffer> {
    const entry = this.entry(part);
    let checksum = 0;
    for await (const chunk of this.unpacked(entry)) {
      this.input.context.monitor.throwIfStopped();
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw damaged(say`${part} does not match its checksum`);
  }

  close(): void {
    this.zip.close();
  }

  private async *unpacked(entry: Entry): AsyncGenerator<Buffer> {
    try {
      yield* await this.zip.openReadStreamPromise(entry);
    } catch (error) {
      throw unreadable(error);
    }
  }

  private entry(part: string): Entry {
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw damaged(say`it lacks ${part}`);
    return entry;
  }
}
