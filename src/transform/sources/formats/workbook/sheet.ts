import { WordedError } from '../../../../errors.js';
import type { Value } from '../../../../python/values.js';
import { type Message, safe, say } from '../../../../text/message.js';

export interface Sheet {
  name: string;
  hasData: boolean;
}

/** Says which sheet is read, and takes its rows in order. A reader may leave out empty rows. */
export interface Receiver {
  isWanted(name: string, position: number): boolean;
  add(row: WorkbookRow): void;
}

/** A cell that is read as empty, though it is not. */
export class LostCell {
  /** `error` is such as `#N/A`, and undefined for a formula that was saved without its result. */
  constructor(readonly error?: string) {}
}

export type Cell = Value | LostCell;

const MOST_COLUMNS = 16_384;

/** A row ends with its last value. */
export class WorkbookRow {
  readonly cells: Cell[] = [];

  constructor(public line: number) {}

  get hasData(): boolean {
    return this.cells.some((cell) =>
      typeof cell === 'string' ? cell.trim() !== '' : !(cell instanceof LostCell),
    );
  }

  set(column: number, cell: Cell): void {
    if (cell === '') return;
    if (column >= MOST_COLUMNS)
      throw damaged(say`it has more than ${safe(MOST_COLUMNS)} columns`, this.line);
    if ((this.cells[column] ?? '') !== '')
      throw damaged(say`${safe(addressOf(column, this.line))} has two values`, this.line);
    while (this.cells.length < column) this.cells.push('');
    this.cells[column] = cell;
  }
}

/** `wording` follows the name of the file. */
export class WorkbookError extends WordedError {
  constructor(
    wording: Message,
    readonly fix: Message,
    readonly line?: number,
  ) {
    super(wording);
  }
}

export function damaged(cause: Message, line?: number): WorkbookError {
  const fix = say`Download or export it again.`;
  return new WorkbookError(say`is damaged or cut off: ${cause}`, fix, line);
}

export function tooLarge(cause: Message, line?: number): WorkbookError {
  const fix = say`If the file is sound, save the sheet as CSV.`;
  return new WorkbookError(say`is too large to read: ${cause}`, fix, line);
}

export function hasPassword(): WorkbookError {
  return new WorkbookError(say`has a password`, say`Save it without one.`);
}

/** Such as `B3`. Columns count from 0. */
export function addressOf(column: number, line: number): string {
  const letters = (at: number): string =>
    (at < 26 ? '' : letters(Math.floor(at / 26) - 1)) + String.fromCharCode(65 + (at % 26));
  return letters(column) + line;
}
