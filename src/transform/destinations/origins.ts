import { resolve } from 'node:path';
import type { Location } from '../../findings/finding.js';
import type { OutputChunk } from './template.js';

/**
 * The origins of this many lines are joined into one string, which takes far less memory than a
 * string each.
 */
const PAGE_LINES = 64;

interface OutputOrigins {
  node: string;
  pages: string[];
  open: string[];
}

/** The destination behind each output file, and the source rows behind each of its lines. */
export class Origins {
  private readonly files = new Map<string, OutputOrigins>();

  /** Returns the function that takes the file's text, chunk by chunk. */
  begin(file: string, node: string): (chunk: OutputChunk) => void {
    const known: OutputOrigins = { node, pages: [], open: [] };
    this.files.set(resolve(file), known);
    return ({ text, origin }) => {
      const lines = text.match(/\r\n?|\n/g)?.length ?? 0;
      for (let line = 0; line < lines; line++) {
        if (known.open.push(origin) === PAGE_LINES)
          known.pages.push(known.open.splice(0).join('\0'));
      }
    };
  }

  /** Undefined for a file that the project did not write. */
  nodeOf(file: string): string | undefined {
    return this.files.get(resolve(file))?.node;
  }

  of({ file, line }: Location): string | undefined {
    const known = this.files.get(resolve(file));
    const page = known?.pages[Math.floor((line - 1) / PAGE_LINES)]?.split('\0') ?? known?.open;
    return page?.[(line - 1) % PAGE_LINES] || undefined;
  }
}
