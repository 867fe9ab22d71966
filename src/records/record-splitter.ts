import type { Problem } from '../findings/finding.js';
import { hasLongDigits, parseJson } from '../json/parse.js';
import { scanValue, skipSpace } from '../json/scan.js';
import type { JsonObject } from '../json/value.js';
import { BrokenText } from './broken-text.js';
import {
  ARRAY_TRAILING_COMMA,
  BAD_ENCODING,
  diagnose,
  tooLarge,
  UNCLOSED_ARRAY,
} from './diagnose.js';
import type { LineReader } from './line-reader.js';
import type { DataRecord, RecordLimits } from './record.js';

/** Spaces, the byte-order marks of joined files, and the Ctrl-Z that `copy` appends. */
const FILLER = ' \t\ufeff\x1a';

/**
 * Cuts a file's text into records, as it arrives.
 *
 * A line that parses is a record, and nearly all are. Otherwise JSON's grammar finds the end,
 * which covers arrays and indented objects, and where the grammar fails `BrokenText` does.
 */
export class RecordSplitter {
  private buffer = '';
  private at = 0;
  private line = 1;
  private lineStart = 0;
  /**
   * The buffer length to wait for. An unfinished record is scanned again only when its text has
   * doubled.
   */
  private wanted = 0;
  private isFinal = false;
  /** Chosen for each buffer, when it is first needed. */
  private parse: ((text: string) => unknown) | undefined;
  private array: { line: number; afterComma: boolean } | undefined;
  private hasLooseRecords = false;
  private broken: BrokenText | undefined;
  private records: DataRecord[] = [];

  constructor(
    private readonly file: string,
    private readonly limits: RecordLimits,
    /** The ordinal of the next record. */
    public ordinal = 0,
    private readonly lines?: LineReader,
    private readonly skips?: (ordinal: number) => boolean,
  ) {}

  write(text: string): DataRecord[] {
    this.buffer = this.buffer.slice(this.at) + text;
    this.lineStart -= this.at;
    this.at = 0;
    if (this.buffer.length >= this.wanted) this.drain();
    return this.take();
  }

  end(): DataRecord[] {
    this.isFinal = true;
    this.drain();
    if (this.array) this.reject(this.array.line, '', UNCLOSED_ARRAY);
    return this.take();
  }

  /** Ends a file that cannot be read to its end. What is left of it is one failed record. */
  abandon(problem: Problem): DataRecord[] {
    this.drain();
    this.reject(this.broken?.line ?? this.line, '', problem);
    return this.take();
  }

  private take(): DataRecord[] {
    const { records } = this;
    this.records = [];
    return records;
  }

  private drain(): void {
    this.wanted = 0;
    this.parse = undefined;
    while (this.step());
  }

  /** False when more text is needed. */
  private step(): boolean {
    if (this.broken) return this.finishBroken(this.broken);
    this.skipFiller();
    const character = this.buffer[this.at];
    if (character === undefined) return false;
    if (character === '{') return (!this.array && this.takeLine()) || this.takeObject();
    if (!this.array) return character === '[' ? this.openArray() : this.startBroken();
    if (character !== ',' && character !== ']') return this.startBroken();
    if (character === ']' && this.array.afterComma)
      this.reject(this.line, '', ARRAY_TRAILING_COMMA);
    this.array = character === ',' ? { line: this.array.line, afterComma: true } : undefined;
    this.at++;
    return true;
  }

  private skipFiller(): void {
    for (; this.at < this.buffer.length; this.at++) {
      const character = this.buffer.charAt(this.at);
      if (character === '\n') {
        this.line++;
        this.lineStart = this.at + 1;
      } else if (character === '{' || !FILLER.includes(character)) {
        return;
      }
    }
  }

  private takeLine(): boolean {
    const end = this.buffer.indexOf('\n', this.at);
    if (end < 0 || this.buffer[end - 1] !== '}' || end - this.at > this.limits.record_size) {
      return false;
    }
    if (this.skips?.(this.ordinal)) {
      this.ordinal++;
      this.hasLooseRecords = true;
      this.at = end;
      return true;
    }
    const text = this.buffer.slice(this.at, end);
    try {
      if (!this.acceptQuickly(text)) {
        if (opensMoreThan(text, this.limits.depth)) return false;
        const value = this.accept(text);
        if (value) this.lines?.learn(value);
      }
    } catch {
      return false;
    }
    this.at = end;
    return true;
  }

  private takeObject(): boolean {
    const scan = scanValue(this.buffer, this.at, this.limits.depth);
    if (scan.outcome === 'unfinished' && this.mayWait()) return this.wait();
    if (scan.outcome !== 'complete') return this.startBroken();
    if (!this.array) {
      let after = scan.end;
      while (after < this.buffer.length && FILLER.includes(this.buffer.charAt(after))) after++;
      const next = this.buffer[after];
      if (next === undefined && this.mayWait()) return this.wait();
      if (next !== undefined && next !== '\n' && next !== '{') return this.startBroken();
    }
    this.accept(this.buffer.slice(this.at, scan.end));
    this.advanceTo(scan.end);
    return true;
  }

  /** Among ordinary lines, `[1, 2]` or `[{...}]` is a line that is not an object. */
  private openArray(): boolean {
    const first = skipSpace(this.buffer, this.at + 1);
    if (first === this.buffer.length && this.mayWait()) return this.wait();
    const opensAlone = this.buffer.slice(this.at, first).includes('\n');
    const holdsRecords = /[{\]]/.test(this.buffer.charAt(first)) && !this.hasLooseRecords;
    if (!opensAlone && !holdsRecords) return this.startBroken();
    this.array = { line: this.line, afterComma: false };
    this.at++;
    return true;
  }

  private mayWait(): boolean {
    return !this.isFinal && this.buffer.length - this.at <= this.limits.record_size;
  }

  private wait(): false {
    this.wanted = Math.min(2 * (this.buffer.length - this.at), this.limits.record_size + 1);
    return false;
  }

  private startBroken(): true {
    const column = this.at - this.lineStart;
    this.broken = new BrokenText(this.line, column, !!this.array, this.limits.record_size);
    return true;
  }

  private finishBroken(broken: BrokenText): boolean {
    const end = broken.consume(this.buffer, this.at);
    this.advanceTo(end < 0 ? this.buffer.length : end);
    if (end < 0 && !this.isFinal) return false;
    const text = broken.text?.trimEnd();
    const problem = text === undefined ? tooLarge(this.limits) : diagnose(text, this.limits);
    this.reject(broken.line, text ?? '', problem);
    this.broken = undefined;
    return true;
  }

  private advanceTo(end: number): void {
    const passed = this.buffer.slice(this.at, end);
    for (let at = passed.indexOf('\n'); at >= 0; at = passed.indexOf('\n', at + 1)) {
      this.line++;
      this.lineStart = this.at + at + 1;
    }
    this.at = end;
  }

  /** Throws if the text, which starts with `{`, is not JSON. */
  private accept(text: string): JsonObject | undefined {
    const { file, line, limits } = this;
    // A character takes at most three bytes, so most records need no measuring.
    if (text.length * 3 > limits.record_size && Buffer.byteLength(text) > limits.record_size) {
      this.reject(line, '', tooLarge(limits));
      return undefined;
    }
    this.parse ??= hasLongDigits(this.buffer) ? parseJson : JSON.parse;
    const value = this.parse(text) as JsonObject;
    if (!text.isWellFormed()) this.reject(line, text, BAD_ENCODING);
    else
      this.add({
        file,
        line,
        ordinal: this.ordinal,
        text,
        value,
        problem: undefined,
        isPlain: false,
      });
    return value;
  }

  /** False if the line needs parsing, or a closer look. */
  private acceptQuickly(text: string): boolean {
    const { file, line, ordinal, lines } = this;
    const value = lines && text.length * 3 <= this.limits.record_size && lines.read(text);
    if (!value || !text.isWellFormed()) return false;
    this.add({
      file,
      line,
      ordinal,
      text,
      value,
      problem: undefined,
      isPlain: !lines.hasOddNumber,
    });
    return true;
  }

  private reject(line: number, text: string, problem: Problem): void {
    this.add({ file: this.file, line, ordinal: this.ordinal, text, value: undefined, problem });
  }

  private add(record: DataRecord): void {
    this.records.push(record);
    this.ordinal++;
    if (this.array) this.array.afterComma = false;
    else this.hasLooseRecords = true;
  }
}

/** A text with few brackets cannot be deep, and counting them is far cheaper than a scan. */
function opensMoreThan(text: string, most: number): boolean {
  let count = 0;
  for (let at = 0; at >= 0; at = text.indexOf('{', at + 1)) if (++count > most) return true;
  for (let at = text.indexOf('['); at >= 0; at = text.indexOf('[', at + 1)) {
    if (++count > most) return true;
  }
  return false;
}
