import { basename } from 'node:path';
import type { Problem } from '../findings/finding.js';
import type { ProblemReporter } from '../findings/problem-reporter.js';
import { safe, say } from '../text/message.js';
import type { UnmatchedFile } from './endpoint-files.js';

export interface UnreadFile {
  /** The endpoint that it seems meant for, or else its own name. */
  endpoint: string;
  file: string;
  problem: Problem;
}

export function describeUnmatched({ path, resource, isInFolder }: UnmatchedFile): UnreadFile {
  const summary = isInFolder
    ? say`The file is in the folder of ${safe(resource?.name ?? '')} and is not read`
    : say`The name matches no endpoint of this API and is not read`;
  const rename = resource
    ? `Did you mean ${resource.name}.jsonl?`
    : 'Name it after its endpoint, or move it away.';
  const hint = isInFolder
    ? say`Only .jsonl, .ndjson and .json files directly in that folder are read. Rename it, or move it.`
    : safe(rename);
  return {
    endpoint: resource?.name ?? basename(path),
    file: path,
    problem: { rule: 'unread-file', severity: 'warning', summary, message: summary, hint },
  };
}

/**
 * False for notes, checksums and backup copies, which hold no record that the data files should
 * have.
 */
export function mayBeData({ path }: UnmatchedFile): boolean {
  return !/(\.(bak|old|orig|md|log|crc|md5|sha\d+)|~|readme(\.txt)?)$/i.test(path);
}

export function reportUnread(reporter: ProblemReporter, files: UnreadFile[]): void {
  for (const { endpoint, file, problem } of files) reporter.reportWhole(endpoint, file, problem);
}
