import { existsSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { newerFormat, SetupError, tryTo } from '../errors.js';
import { tryParseJson } from '../json/parse.js';
import { asList, asNumber, asObject } from '../json/value.js';
import { safe, say } from '../text/message.js';
import { replaceFile } from './output-file.js';

const FORMAT_VERSION = 1;

/**
 * What a transform knows to be lacking from a data file. It is kept in a hidden file beside that
 * one, so that no later sync can take the lacking records for withdrawn.
 */
export interface IncompleteNote {
  failedRows: number;
  /** The names of the optional sources that did not arrive. */
  absentSources: string[];
}

export function incompleteNoteFileOf(file: string): string {
  return join(dirname(file), `.${basename(file).replace(/\.gz$/i, '')}.incomplete`);
}

export function isIncomplete({ failedRows, absentSources }: IncompleteNote): boolean {
  return failedRows > 0 || absentSources.length > 0;
}

export function writeIncompleteNote(
  file: string,
  { failedRows, absentSources }: IncompleteNote,
): void {
  const content = {
    version: FORMAT_VERSION,
    failed_rows: failedRows,
    absent_sources: absentSources,
  };
  replaceFile(incompleteNoteFileOf(file), `${JSON.stringify(content)}\n`);
}

export function removeIncompleteNote(file: string): void {
  tryTo(`remove ${incompleteNoteFileOf(file)}`, () =>
    rmSync(incompleteNoteFileOf(file), { force: true }),
  );
}

export function readIncompleteNote(file: string): IncompleteNote {
  const path = incompleteNoteFileOf(file);
  if (!existsSync(path)) return { failedRows: 0, absentSources: [] };
  const content = asObject(tryParseJson(tryTo(`read ${path}`, () => readFileSync(path, 'utf8'))));
  const version = asNumber(content.version);
  if (version === undefined) {
    throw new SetupError(say`${safe(path)}, which says what ${safe(file)} lacks, is damaged.`, {
      hint: say`Run the transform again.`,
    });
  }
  if (version > FORMAT_VERSION) throw newerFormat(path, version, FORMAT_VERSION);
  return {
    failedRows: asNumber(content.failed_rows) ?? 0,
    absentSources: asList(content.absent_sources).map(String),
  };
}
