import { isUtf8 } from 'node:buffer';
import { createWriteStream, rmSync } from 'node:fs';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { largeBytes } from '../../config/kinds.js';
import { errorCode, fileError, reasonOf } from '../../errors.js';
import { type Message, safe, say } from '../../text/message.js';
import { compareText } from '../../text/order.js';
import { formatCount } from '../../text/words.js';
import type { TransformContext } from '../engine/table.js';
import type { Options } from '../project/options.js';
import type { LocalFile } from './places/place.js';
import { pathTest } from './places/wildcard.js';

const USUAL_LIMIT = 4 * 1024 ** 3;
const [STORED, DEFLATED] = [0, 8];
const MOST_LISTED = 5;

export interface Member {
  /** Its path inside the archive. */
  name: string;
  unpack(): Promise<LocalFile>;
}

/** Opens the ZIP archives of one source, which share one limit on what they expand to. */
export class Archives {
  private readonly patterns: string[] | undefined;
  private readonly limit: number;
  private expanded = 0;
  private open: ZipFile | undefined;

  constructor(
    private readonly options: Options,
    private readonly context: TransformContext,
  ) {
    this.patterns = options.get('members')?.texts();
    this.limit = options.get('max_unzipped_size')?.as(largeBytes) ?? USUAL_LIMIT;
    context.atEnd(() => this.open?.close());
  }

  isArchive(name: string): boolean {
    return !!this.patterns || /\.zip$/i.test(name);
  }

  /** The members to read, in name order. They can be unpacked until the next archive is opened. */
  async membersOf(file: string, archive: string, isOnly: boolean): Promise<Member[]> {
    const all = await this.entriesOf(file).catch((error) => this.damaged(archive, reasonOf(error)));
    const chosen = this.choose(all, archive).sort((a, b) => compareText(a.name, b.name));
    // An optional source may well lack its one member.
    if (chosen.length > 0 || !isOnly) this.reportUnread(all, chosen, archive);
    // The sizes that an archive states can be trusted, since yauzl stops a member that outgrows its own.
    for (const { entry } of chosen) this.expanded += entry.uncompressedSize;
    if (this.expanded > this.limit)
      this.options.reject(
        undefined,
        say`${safe(archive)} would bring this source to ${safe(formatCount(this.expanded))} bytes when unpacked, and the limit is ${safe(formatCount(this.limit))}.`,
        say`If that is right, raise the source's max_unzipped_size, as in 20GB.`,
      );
    return chosen.map(({ name, entry }) => ({
      name,
      unpack: () => this.unpack(entry, `${archive}/${name}`),
    }));
  }

  private async entriesOf(file: string): Promise<{ name: string; entry: Entry }[]> {
    const { default: yauzl } = await import('yauzl');
    this.open?.close();
    this.open = await yauzl.openPromise(file, { autoClose: false, decodeStrings: false });
    const found = [];
    for await (const entry of this.open.eachEntry()) {
      const { fileNameRaw: raw, generalPurposeBitFlag: flags, extraFields } = entry;
      // macOS writes UTF-8 without saying so.
      const written = isUtf8(raw)
        ? raw.toString()
        : yauzl.getFileNameLowLevel(flags, raw, extraFields, false);
      const name = written.replaceAll('\\', '/').replace(/^(\.?\/)+/, '');
      if (name !== '' && !name.endsWith('/')) found.push({ name, entry });
    }
    return found;
  }

  /** With no pattern, files of several kinds are refused: a README would otherwise be read as data. */
  private choose<T extends { name: string }>(all: T[], archive: string): T[] {
    const tests = (this.patterns ?? ['*']).map(memberTest);
    const chosen = all.filter(({ name }) => tests.some((test) => test(name)));
    const kinds = new Set(chosen.map(({ name }) => extname(name).toLowerCase()));
    const isMixed = !this.patterns && kinds.size > 1;
    if (!isMixed && (chosen.length > 0 || this.options.isOn('optional'))) return chosen;
    const names = all.slice(0, MOST_LISTED).map(({ name }) => name);
    const held = `${names.join(', ') || 'nothing'}${all.length > MOST_LISTED ? ' and more' : ''}`;
    return this.options.reject(
      undefined,
      isMixed
        ? say`${safe(archive)} holds files of several kinds.`
        : say`no member of ${safe(archive)} matches ${safe(this.patterns?.join(' or ') ?? '*')}.`,
      say`Set members to a pattern for those to read, such as "*.csv". It holds ${held}.`,
    );
  }

  private reportUnread(all: { name: string }[], chosen: { name: string }[], archive: string): void {
    const report = (summary: Message, detail: Message, hint: Message) =>
      this.context.findings.ofStep(
        this.options,
        { rule: 'uneven-files', summary, detail, hint },
        archive,
      );
    for (const pattern of this.patterns ?? ['*'])
      if (!chosen.some(({ name }) => memberTest(pattern)(name)))
        report(
          say`No member of an archive matches a pattern`,
          safe(pattern),
          say`Check members, and what the archive holds.`,
        );
    const inner = all.find(({ name }) => memberTest('*.zip')(name));
    if (inner && !chosen.includes(inner))
      report(
        say`An archive holds another, which is not read`,
        say`${inner.name}`,
        say`Unpack the outer one first, and name its files with a wildcard.`,
      );
  }

  /** Streams a member into a scratch file. Its own name is never used as a path. */
  private async unpack(entry: Entry, name: string): Promise<LocalFile> {
    const { options, context } = this;
    if (entry.isEncrypted() || ![STORED, DEFLATED].includes(entry.compressionMethod))
      options.reject(
        undefined,
        say`${safe(name)} ${safe(entry.isEncrypted() ? 'has a password' : 'is compressed in an unusual way')}, which is not supported.`,
        say`Unpack the archive first, as with 7z x, and name its files with a wildcard.`,
      );
    const path = context.spill.newFile();
    let checksum = 0;
    async function* summed(chunks: AsyncIterable<Buffer>) {
      for await (const chunk of chunks) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
    }
    try {
      const bytes = await (this.open as ZipFile).openReadStreamPromise(entry);
      await pipeline(bytes, summed, createWriteStream(path, { mode: 0o600 }), {
        signal: context.signal,
      });
    } catch (error) {
      if (/^(ENOSPC|EDQUOT)$/.test(errorCode(error) ?? '')) throw fileError(`write ${path}`, error);
      this.damaged(name, reasonOf(error));
    }
    if (checksum !== entry.crc32) this.damaged(name, say`its checksum is wrong`);
    return { path, release: () => rmSync(path, { force: true }) };
  }

  private damaged(name: string, reason: Message): never {
    return this.options.reject(
      undefined,
      say`${safe(name)} cannot be unpacked: ${reason}.`,
      say`It is damaged, cut off or no ZIP archive. Fetch it again, or ask for a new one.`,
    );
  }
}

/** A pattern without a slash matches a file's name in any folder. */
function memberTest(pattern: string): (name: string) => boolean {
  return pathTest(pattern.includes('/') ? pattern.split('/').filter(Boolean) : ['**', pattern]);
}
