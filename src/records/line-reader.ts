import { Layout } from '../json/layout.js';
import { type Cursor, type LayoutReader, readerFor } from '../json/layout-reader.js';
import type { JsonObject } from '../json/value.js';

/** Generating code does not pay for a small file, nor for a layout that keeps changing. */
const LINES_BEFORE_FIRST_READER = 500;
/** Gives up on a file once this many more lines have failed to fit than have fitted. */
const MOST_MISSES_AHEAD = 2000;

/** Learns the layout of a file's lines from those that were parsed, and then reads most others faster. */
export class LineReader implements Cursor {
  at = 0;
  hasOddNumber = false;
  private readonly layout = new Layout();
  private reader: LayoutReader | undefined;
  private hasNews = false;
  private missesAhead = 0;
  private missesToNextReader = LINES_BEFORE_FIRST_READER;
  private generations = 0;

  /** Undefined if the line must be parsed, after which it should be passed to `learn`. */
  read(line: string): JsonObject | undefined {
    this.at = 0;
    this.hasOddNumber = false;
    const value = this.reader?.(line, this);
    if (!value || this.at !== line.length) return undefined;
    this.missesAhead = Math.max(0, this.missesAhead - 1);
    return value;
  }

  learn(value: JsonObject): void {
    if (this.missesAhead > MOST_MISSES_AHEAD) return;
    this.hasNews = this.layout.learn(value) || this.hasNews;
    if (++this.missesAhead > MOST_MISSES_AHEAD) this.reader = undefined;
    else if (--this.missesToNextReader <= 0 && this.hasNews) {
      this.reader = readerFor(this.layout);
      this.hasNews = false;
      this.missesToNextReader = LINES_BEFORE_FIRST_READER * ++this.generations;
    }
  }
}
