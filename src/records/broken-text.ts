/**
 * Finds where a record that is not valid JSON ends, so that reading can go on after it.
 *
 * Brackets cannot be trusted here, so layout counts for more: a line that opens with `{`, indented
 * no further than the broken record, is always the next record.
 */
export class BrokenText {
  /** The record's text so far. Undefined once it has outgrown the limit. */
  text: string | undefined = '';
  private depth = 0;
  private inString = false;
  private escaped = false;
  private isFirstLine = true;
  /** The number of characters so far, not counting spaces. */
  private characters = 0;
  /** The spaces so far on a new line, or -1 once that line has other text. */
  private indent = -1;

  constructor(
    readonly line: number,
    private readonly column: number,
    private readonly inArray: boolean,
    private readonly longest: number,
  ) {}

  /** Takes text from `start`. Returns where the record ends, or -1 if it goes on. */
  consume(buffer: string, start: number): number {
    const end = this.findEnd(buffer, start);
    if (this.text !== undefined) {
      this.text += buffer.slice(start, end < 0 ? undefined : end);
      if (this.text.length > this.longest) this.text = undefined;
    }
    return end;
  }

  private findEnd(buffer: string, start: number): number {
    let at = start;
    // A line that is over the limit is skipped with `indexOf`, which is much faster than scanning
    // it.
    if (this.text === undefined && !this.inArray && this.indent < 0) {
      at = buffer.indexOf('\n', start);
      if (at < 0) return -1;
    }
    for (; at < buffer.length; at++) {
      if (this.endsBefore(buffer.charAt(at))) return at;
    }
    return -1;
  }

  private endsBefore(character: string): boolean {
    if (character === '\n') {
      this.inString = this.escaped = false;
      this.indent = 0;
      return this.depth <= 0;
    }
    if (this.indent >= 0) {
      if (character === ' ' || character === '\t') {
        this.indent++;
        return false;
      }
      if (this.startsNextRecord(character)) return true;
      this.indent = -1;
      this.isFirstLine = false;
    }
    const isOutside = this.characters > 0 && this.depth <= 0 && !this.inString;
    if (this.inArray && isOutside && ',]{'.includes(character)) return true;
    this.follow(character);
    return false;
  }

  private startsNextRecord(character: string): boolean {
    const isDeeper = this.indent > this.column;
    if (character === '{' && !isDeeper) return true;
    if (this.inArray || !this.isFirstLine) return false;
    // The second line tells an indented object from ordinary JSONL.
    const opensAlone = this.characters === 1;
    return character === '{' || !(isDeeper || (opensAlone && character === '"'));
  }

  private follow(character: string): void {
    if (character !== ' ') this.characters++;
    if (this.escaped) this.escaped = false;
    else if (character === '"') this.inString = !this.inString;
    else if (this.inString) this.escaped = character === '\\';
    else if (character === '{' || character === '[') this.depth++;
    else if (character === '}' || character === ']') this.depth--;
  }
}
