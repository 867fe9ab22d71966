import { join } from 'node:path';
import type { Resource } from '../../model/types.js';
import { OutputFile } from '../../records/output-file.js';
import type { LineIdentity } from '../../state/bookmarks.js';

export function fileFor(folder: string, { name }: Resource): string {
  return join(folder, `${name}.jsonl`);
}

/** One endpoint's file, written as parallel parts that are joined in order at the end. */
export class EndpointFile {
  count = 0;
  private parts: { file: OutputFile; identities: LineIdentity[] }[] = [];

  constructor(readonly path: string) {}

  /** Without a part, the line goes at the very end. */
  add(line: string, identity?: LineIdentity, part = Math.max(0, this.parts.length - 1)): void {
    const target = this.parts[part] ?? { file: new OutputFile(this.path), identities: [] };
    this.parts[part] = target;
    target.file.write(`${line}\n`);
    if (identity) target.identities.push(identity);
    this.count++;
  }

  /** The identity of each line, in file order. */
  identities(): LineIdentity[] {
    return this.parts.flatMap(({ identities }) => identities);
  }

  /** Replaces the old file, with an empty one if no line was added. */
  finish(): void {
    const [whole = new OutputFile(this.path), ...rest] = this.parts.flatMap(({ file }) => file);
    for (const part of rest) whole.absorb(part);
    whole.finish();
  }

  discard(): void {
    for (const part of this.parts) part?.file.discard();
    this.parts = [];
    this.count = 0;
  }
}
