import { resolve } from 'node:path';
import type { Location } from '../../findings/finding.js';
import type { OutputChunk } from './template.js';

/**
 * The origins of this many lines are joined into one string, which takes far less memory than a
 * string each.
 */
const PAGE_LINES = 64;

/** The source rows behind each line of the output files. */
export class Origins {
  private readonly files = new Map<string, { pages: string[]; open: string[] }>();

  add(file: string, { text, origin }: OutputChunk): void {
    const known = this.files.get(file) ?? { pages: [], open: [] };
    this.files.set(file, known);
    const lines = text.match(/\r\n?|\n/g)?.length ?? 0;
    for (let line = 0; line < lines; line++) {
      if (known.open.push(origin) === PAGE_LINES) known.pages.push(known.open.splice(0).join('\0'));
    }
  }

  /** Undefined for a file that the project did not write. */
  of({ file, line }: Location): string | undefined {
    const known =
      this.files.get(file) ??
      [...this.files].find(([name]) => resolve(name) === resolve(file))?.[1];
    const page = known?.pages[Math.floor((line - 1) / PAGE_LINES)]?.split('\0') ?? known?.open;
    return page?.[(line - 1) % PAGE_LINES] || undefined;
  }
}
