import { fileError } from '../../errors.js';
import { readBytes } from '../../records/bytes.js';
import { DEFAULT_LEGACY_ENCODING, isKnownEncoding, TextDecoding } from '../../text/encoding.js';
import { safe, say } from '../../text/message.js';
import type { TransformContext } from '../engine/table.js';
import type { Options } from '../project/options.js';
import { type BinaryKind, binaryKindOf } from './formats/binary-kind.js';

/** A file that a source reads. */
export interface Input {
  /** Where it is on this machine. */
  path: string;
  /** What messages and origins call it. */
  name: string;
  /** The source's settings. */
  options: Options;
  context: TransformContext;
}

/**
 * The source's `encoding`, which may be spelt as in Python. Undefined for ASCII and UTF encodings,
 * which are left to detection.
 */
export function legacyEncodingOf(options: Options): string | undefined {
  const setting = options.get('encoding');
  const name = setting?.text().replaceAll('_', '-');
  if (!name || /^(utf|u8$|ascii$)/i.test(name)) return undefined;
  return isKnownEncoding(name)
    ? name
    : setting?.fail(
        say`${safe(name)} is not a known encoding.`,
        say`Try windows-1252, latin1 or utf-8.`,
      );
}

/** The file as text with `\n` line ends and no byte-order marks, unpacked if it is gzipped. */
export async function* textOf(input: Input): AsyncGenerator<string> {
  const { path, name, options, context } = input;
  const legacy = legacyEncodingOf(options);
  const decoding = new TextDecoding(legacy ?? DEFAULT_LEGACY_ENCODING, legacy !== undefined);
  const unmarked = (text: string) =>
    text.includes('\ufeff') ? text.replace(/^\ufeff/gm, '') : text;
  let binary: BinaryKind | undefined;
  let isStart = true;
  try {
    for await (const chunk of readBytes(path)) {
      if (isStart) binary = binaryKindOf(chunk);
      if (binary) break;
      isStart = false;
      yield unmarked(decoding.write(chunk));
    }
  } catch (error) {
    const { wording, hintWording } = fileError(`read ${name}`, error);
    options.fail(wording, hintWording);
  }
  if (binary)
    options.reject(
      undefined,
      say`${safe(name)} is ${binary.kind}, and not a text file.`,
      binary.hint,
    );
  yield unmarked(decoding.end());
  if (decoding.usedLegacyEncoding && !legacy) warnOfEncoding(input);
  context.monitor.throwIfStopped();
}

export function warnOfEncoding({ name, context }: Input): void {
  context.monitor.warn(
    say`${safe(name)} is not UTF-8, and was read as ${safe(DEFAULT_LEGACY_ENCODING)}. If it is something else, set the source's encoding.`,
  );
}

/** Stops at bytes that could not be decoded, so that no wrong letter reaches an output. */
export function checkText({ name, options }: Input, text: string, line: number): void {
  // Keep the words "codec can't decode": Runway, which runs earthmover projects, looks for them to
  // retry with Latin-1.
  if (!text.isWellFormed())
    options.reject(
      `${name}:${line}`,
      say`some bytes fit no known encoding, so the codec can't decode them.`,
      say`Set the source's encoding, or save the file as UTF-8.`,
    );
  if (text.includes('\0'))
    options.reject(
      `${name}:${line}`,
      say`this is not a text file.`,
      say`If it is a workbook, set the source's type to excel.`,
    );
}
