import type { Stats } from 'node:fs';
import { errorCode, fileError } from '../errors.js';
import type { Problem } from '../findings/finding.js';
import { TextDecoding } from '../text/encoding.js';
import { orRedacted, redactedText, safe, say } from '../text/message.js';
import { readBytes } from './bytes.js';
import { unreadable } from './diagnose.js';
import { LineReader } from './line-reader.js';
import type { DataRecord, RecordLimits } from './record.js';
import { RecordSplitter } from './record-splitter.js';

export interface ReadOptions {
  encoding: string;
  limits: RecordLimits;
  /**
   * The caller keeps no text of a record without copying it. Reading is then faster, but a long text
   * is a view that holds a whole chunk of the file in memory.
   */
  isFleeting?: boolean | undefined;
  /** Records that need not be parsed or given. Only for files in which an earlier pass found a record on each line. */
  skips?: ((ordinal: number) => boolean) | undefined;
  /** Is told what was opened under each name. */
  onOpen?: (index: number, stats: Stats) => void;
  onLegacyEncoding?: (file: string) => void;
}

/**
 * Streams one endpoint's records in batches. A bad record or file never throws: it comes as a
 * record with a problem, so that it is counted and reading goes on.
 */
export async function* readRecords(
  files: readonly string[],
  options: ReadOptions,
): AsyncGenerator<DataRecord[]> {
  let ordinal = 0;
  const lines = options.isFleeting ? new LineReader() : undefined;
  for (const [index, file] of files.entries()) {
    const decoding = new TextDecoding(options.encoding);
    const splitter = new RecordSplitter(file, options.limits, ordinal, lines, options.skips);
    try {
      const chunks = readBytes(file, (stats) => options.onOpen?.(index, stats));
      for await (const chunk of chunks) yield splitter.write(decoding.write(chunk));
      yield [...splitter.write(decoding.end()), ...splitter.end()];
    } catch (error) {
      yield splitter.abandon(fileProblem(error));
    }
    if (decoding.usedLegacyEncoding) options.onLegacyEncoding?.(file);
    ordinal = splitter.ordinal;
  }
}

function fileProblem(error: unknown): Problem {
  const code = errorCode(error);
  if (code?.startsWith('Z_')) {
    const summary = say`The gzip file is ${safe(code === 'Z_BUF_ERROR' ? 'cut off' : 'damaged')} here`;
    return unreadable('unreadable-file', summary, say`Copy or export the file again.`);
  }
  const { wording, hintWording } = fileError('read the file', error);
  const unended = (text: string) => text.replace(/\.$/, '');
  const summary = orRedacted(unended(String(wording)), safe(unended(redactedText(wording))));
  return unreadable('unreadable-file', summary, hintWording);
}
