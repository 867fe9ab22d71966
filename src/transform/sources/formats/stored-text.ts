import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { DEFAULT_LEGACY_ENCODING } from '../../../text/encoding.js';
import { safe, say } from '../../../text/message.js';
import { type Input, legacyEncodingOf, warnOfEncoding } from '../input.js';
import { FormatError } from './binary-file.js';

/** Decodes a field of a SAS or SPSS file, without its padding. */
export type DecodeText = (field: Buffer) => string;

const UTF8 = 'utf-8';

/** Programs declare these by default, whatever they write. Text that is truly in them is hardly ever valid UTF-8. */
const WESTERN = /^((us-)?ascii|iso-?8859-1|(windows-|cp)1252)$/i;

/** The most bytes that are left of a letter that was cut in two. */
const LONGEST_STUMP = 3;

export function unpadded(field: Buffer): Buffer {
  let end = field.length;
  while (end > 0 && (field[end - 1] === 0x20 || field[end - 1] === 0)) end--;
  return field.subarray(0, end);
}

/** The source's `encoding`, as a list of one or none. */
export function chosenEncodings({ options }: Input): string[] {
  return options.get('encoding') ? [legacyEncodingOf(options) ?? UTF8] : [];
}

/** The encodings to try for a file that declares this one. */
export function likelyEncodings(declared: string): string[] {
  return WESTERN.test(declared) ? [UTF8, DEFAULT_LEGACY_ENCODING] : [declared];
}

/** Takes the first of `encodings` that fits a field. With none, it guesses as for a text file. */
export function textDecoder(input: Input, encodings: string[]): DecodeText {
  const isGuess = encodings.length === 0;
  const decoders = (isGuess ? [UTF8, DEFAULT_LEGACY_ENCODING] : encodings).map(strictDecoder);
  const decode = (bytes: Buffer) => {
    for (const decoder of decoders) {
      const text = decoder(bytes);
      if (text !== undefined) return text;
    }
    return undefined;
  };
  const warnOfGuess = once(() => warnOfEncoding(input));
  const warnOfStump = once(() =>
    input.context.monitor.warn(
      say`${safe(input.name)} has text that was cut in the middle of a letter. That last letter is left out.`,
    ),
  );
  return (field) => {
    const bytes = unpadded(field);
    if (isAscii(bytes)) return bytes.toString('latin1');
    if (isGuess && !isUtf8(bytes)) warnOfGuess();
    const text = decode(bytes);
    if (text !== undefined) return text;
    const start = withoutStump(bytes, decode);
    // With room to spare and only ASCII before it, the stump is a letter of another encoding.
    const isCut = bytes.length === field.length || /\P{ASCII}/u.test(start ?? '');
    if (start === undefined || !isCut) throw undecodable(encodings);
    warnOfStump();
    return start;
  };
}

function withoutStump(
  bytes: Buffer,
  decode: (bytes: Buffer) => string | undefined,
): string | undefined {
  for (let stump = 1; stump <= LONGEST_STUMP && (bytes.at(-stump) ?? 0) >= 0x80; stump++) {
    const text = decode(bytes.subarray(0, -stump));
    if (text !== undefined) return text;
  }
  return undefined;
}

function strictDecoder(encoding: string): (bytes: Buffer) => string | undefined {
  if (/^utf-?8$/i.test(encoding)) return (bytes) => (isUtf8(bytes) ? bytes.toString() : undefined);
  if (!iconv.encodingExists(encoding)) return () => undefined;
  return (bytes) => {
    const text = iconv.decode(bytes, encoding);
    return text.includes('\ufffd') ? undefined : text;
  };
}

/** Runway looks for the words "codec can't decode", to retry with Latin-1. */
function undecodable(encodings: string[]): FormatError {
  return new FormatError(
    say`some text is not ${encodings.join(' or ') || UTF8}, so the codec can't decode it`,
    say`Set the source's encoding, or export the file in UTF-8.`,
  );
}

function once(act: () => void): () => void {
  let isDone = false;
  return () => {
    if (!isDone) act();
    isDone = true;
  };
}
