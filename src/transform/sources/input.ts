import { fileError } from '../../errors.js';
import { readBytes } from '../../records/bytes.js';
import { DEFAULT_LEGACY_ENCODING, isKnownEncoding, TextDecoding } from '../../text/encoding.js';
import type { Run } from '../engine/table.js';
import type { Options } from '../project/options.js';

/** A file that a source reads. */
export interface Input {
  /** Where it is on this machine. */
  path: string;
  /** What messages and origins call it. */
  name: string;
  /** The source's settings. */
  options: Options;
  run: Run;
}

/** Python's names for encodings. UTF-8 and UTF-16 are recognised without being named. */
export function legacyEncodingOf(options: Options): string | undefined {
  const setting = options.get('encoding');
  const name = setting?.text().replaceAll('_', '-');
  if (!name || /^(utf|u8$|ascii$)/i.test(name)) return undefined;
  return isKnownEncoding(name)
    ? name
    : setting?.fail(`${name} is not a known encoding.`, 'Try windows-1252, latin1 or utf-8.');
}

/** The file as text with `\n` line ends and no byte-order marks, unpacked if it is gzipped. */
export async function* textOf(input: Input): AsyncGenerator<string> {
  const { path, name, options, run } = input;
  const legacy = legacyEncodingOf(options);
  const decoding = new TextDecoding(legacy ?? DEFAULT_LEGACY_ENCODING, legacy !== undefined);
  const unmarked = (text: string) =>
    text.includes('\ufeff') ? text.replace(/^\ufeff/gm, '') : text;
  try {
    for await (const chunk of readBytes(path)) yield unmarked(decoding.write(chunk));
  } catch (error) {
    const { message, hint } = fileError(`read ${name}`, error);
    options.fail(message, hint);
  }
  yield unmarked(decoding.end());
  if (decoding.usedLegacyEncoding && !legacy) warnOfEncoding(input);
  run.monitor.throwIfStopped();
}

export function warnOfEncoding({ name, run }: Input): void {
  run.monitor.warn(
    `${name} is not UTF-8, and was read as ${DEFAULT_LEGACY_ENCODING}. If it is something else, set the source's encoding.`,
  );
}

/** Stops at bytes that could not be decoded, so that no wrong letter reaches an output. */
export function checkText({ name, options }: Input, text: string, line: number): void {
  if (!text.isWellFormed())
    options.reject(
      `${name}:${line}`,
      'some bytes fit no known encoding.',
      "Set the source's encoding, or save the file as UTF-8.",
    );
  if (text.includes('\0'))
    options.reject(
      `${name}:${line}`,
      'this is not a text file.',
      "If it is a workbook, set the source's type to excel.",
    );
}
