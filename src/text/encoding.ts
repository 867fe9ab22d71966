import { isAscii, isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';

export const DEFAULT_LEGACY_ENCODING = 'windows-1252';

/** Bytes needed to recognise UTF-16 that has no byte-order mark. */
const SNIFF_BYTES = 64;

// Loaded on first use: nearly all files are UTF-8 and never need its tables.
const iconv = (): typeof Iconv => createRequire(import.meta.url)('iconv-lite');

export function isKnownEncoding(name: string): boolean {
  return iconv().encodingExists(name);
}

/**
 * Turns chunks of bytes into text with `\n` line ends.
 *
 * UTF-16 is recognised from the first bytes. Anything else is judged line by line: valid UTF-8 is
 * UTF-8, and the rest is in the legacy encoding. So joined files work, and so does a file whose
 * first accent comes after a gigabyte of ASCII.
 *
 * A byte that fits neither becomes a lone surrogate, never U+FFFD. `isWellFormed()` then finds it.
 */
export class TextDecoding {
  usedLegacyEncoding = false;
  private layout: 'utf-16le' | 'utf-16be' | 'bytes' | undefined;
  private pending: Buffer = Buffer.alloc(0);
  private endedInReturn = false;

  constructor(
    private readonly legacyEncoding: string,
    /** Uses the legacy encoding even for a line that is valid UTF-8. */
    private readonly forcesLegacy = false,
  ) {}

  write(chunk: Buffer): string {
    const bytes = this.pending.length > 0 ? Buffer.concat([this.pending, chunk]) : chunk;
    if (!this.layout && bytes.length >= SNIFF_BYTES) this.layout = sniff(bytes);
    const end = this.layout === 'bytes' ? safeEnd(bytes) : this.layout ? bytes.length & ~1 : 0;
    this.pending = bytes.subarray(end);
    return this.unifyLineEnds(this.decode(bytes.subarray(0, end)));
  }

  end(): string {
    this.layout ??= sniff(this.pending);
    return this.unifyLineEnds(this.decode(this.pending));
  }

  private decode(bytes: Buffer): string {
    if (this.layout === 'utf-16le' || this.layout === 'utf-16be') {
      const whole = Buffer.from(bytes.subarray(0, bytes.length & ~1));
      const text = (this.layout === 'utf-16be' ? whole.swap16() : whole).toString('utf16le');
      return whole.length === bytes.length ? text : text + UNDECODABLE;
    }
    if (isAscii(bytes)) return bytes.toString('latin1');
    if (!this.forcesLegacy && isUtf8(bytes)) return bytes.toString('utf8');
    return bytes.toString('latin1').replace(/[^\r\n]+/g, (line) => this.decodeLine(line));
  }

  /** `raw` holds one character for each byte. */
  private decodeLine(raw: string): string {
    const bytes = Buffer.from(raw, 'latin1');
    if (!this.forcesLegacy && isUtf8(bytes)) return bytes.toString('utf8');
    if (raw.startsWith(UTF8_MARK)) return this.decodeLine(raw.slice(UTF8_MARK.length));
    if ((this.forcesLegacy || !isDamagedUtf8(raw)) && !/^(utf|ucs)/i.test(this.legacyEncoding)) {
      const text = iconv().decode(bytes, this.legacyEncoding);
      if (!text.includes('\ufffd')) {
        this.usedLegacyEncoding = true;
        return text;
      }
    }
    return raw.replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(0xdc00 + byte.charCodeAt(0)));
  }

  private unifyLineEnds(text: string): string {
    if (text === '') return text;
    const rest = this.endedInReturn && text.startsWith('\n') ? text.slice(1) : text;
    this.endedInReturn = text.endsWith('\r');
    return rest.includes('\r') ? rest.replace(/\r\n?/g, '\n') : rest;
  }
}

/** Decodes a whole small file. */
export function decodeText(bytes: Buffer): string {
  const decoding = new TextDecoding(DEFAULT_LEGACY_ENCODING);
  return (decoding.write(bytes) + decoding.end()).replace(/^\ufeff/, '');
}

/** The bytes of decoded text as UTF-8, with those that could not be decoded put back. */
export function encodeText(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const bytesOf = (character: string) =>
    character.isWellFormed() ? Buffer.from(character) : Buffer.of(character.charCodeAt(0) & 0xff);
  return Buffer.concat(Array.from(text, bytesOf));
}

const UNDECODABLE = '\udcff';
const UTF8_MARK = '\xef\xbb\xbf';
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

/** A line that is mostly UTF-8 would turn into nonsense if it were read as a code page. */
function isDamagedUtf8(raw: string): boolean {
  const sequences = raw.match(UTF8_SEQUENCE)?.length ?? 0;
  const unmatched = raw.replace(UTF8_SEQUENCE, '').match(/[\x80-\xff]/g)?.length ?? 0;
  return sequences >= unmatched;
}

function sniff(bytes: Buffer): 'utf-16le' | 'utf-16be' | 'bytes' {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // These files begin in ASCII, so in UTF-16 every second byte is zero.
  const head = bytes.subarray(0, SNIFF_BYTES);
  const zeros = (parity: number) => head.filter((byte, at) => at % 2 === parity && !byte).length;
  const lead = (zeros(1) - zeros(0)) / head.length;
  if (lead > 0.1) return 'utf-16le';
  return lead < -0.1 ? 'utf-16be' : 'bytes';
}

const LONGEST_PENDING_LINE = 64 * 1024;

/** Where to cut a chunk: after its last whole line, or inside a very long one between letters. */
function safeEnd(bytes: Buffer): number {
  const afterFeed = bytes.lastIndexOf(0x0a) + 1;
  const afterLine = afterFeed + bytes.subarray(afterFeed).lastIndexOf(0x0d) + 1;
  if (bytes.length - afterLine <= LONGEST_PENDING_LINE) return afterLine;
  const lastAscii = bytes.findLastIndex((byte) => byte < 0x80);
  if (lastAscii >= afterLine) return lastAscii + 1;
  const lastLead = bytes.findLastIndex((byte) => byte >= 0xc0);
  return lastLead > bytes.length - 5 ? lastLead : bytes.length;
}
