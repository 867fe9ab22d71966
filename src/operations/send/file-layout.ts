import type { DataRecord } from '../../records/record.js';

/** How an endpoint's records lie in its files. */
export class FileLayout {
  /** Whether every record could be read, and has a line of its own. */
  isLineByLine = true;
  /** The first record of each file that has any. */
  readonly fileStarts: { file: string; ordinal: number }[] = [];
  private previous: DataRecord | undefined;

  /** Takes the next batch, whose records are all of one file. */
  note(records: DataRecord[]): void {
    const [first] = records;
    if (first && first.file !== this.fileStarts.at(-1)?.file)
      this.fileStarts.push({ file: first.file, ordinal: first.ordinal });
    for (const record of records) {
      const { previous } = this;
      const sharesLine = record.line === previous?.line && record.file === previous.file;
      if (record.problem || sharesLine || record.text.includes('\n')) this.isLineByLine = false;
      this.previous = record;
    }
  }
}
