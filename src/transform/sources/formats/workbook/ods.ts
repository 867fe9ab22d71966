import { safe, say } from '../../../../text/message.js';
import type { Archive } from './archive.js';
import { OdsCell } from './ods-cell.js';
import {
  addressOf,
  damaged,
  hasPassword,
  type Receiver,
  type Sheet,
  tooLarge,
  WorkbookRow,
} from './sheet.js';
import { type Attributes, attributeOf, elementsOf, parsePart } from './xml-part.js';

export const MANIFEST = 'META-INF/manifest.xml';

/** Comments, drawings and cached links hold paragraphs and tables that are no part of a sheet. */
const ASIDES = /^(annotation|shapes|frame|custom-shape|dde-links|tracked-changes|note)$/;

/** A few bytes can repeat a row without end. This limits the text and cells that repeats may add. */
const MOST_REPEATED = 100_000_000;

/** Streams an OpenDocument spreadsheet, or the tables of a text document. */
export async function readOds(archive: Archive, receiver: Receiver): Promise<Sheet[]> {
  if (archive.has(MANIFEST) && (await elementsOf(archive, MANIFEST, 'encryption-data')).length > 0)
    throw hasPassword();
  const listener = new ContentListener(receiver);
  await parsePart(archive, 'content.xml', listener);
  return listener.sheets;
}

class ContentListener {
  readonly unit = 'table-row';
  readonly sheets: Sheet[] = [];
  private isWanted = false;
  private row = new WorkbookRow(1);
  private rowRepeats = 1;
  private repeated = 0;
  private column = 0;
  private cell: OdsCell | undefined;
  /** How many elements are open inside the cell, and inside what is skipped. */
  private cellDepth = 0;
  private skipDepth = 0;

  constructor(private readonly receiver: Receiver) {}

  open(name: string, attributes: Attributes): void {
    if (this.skipDepth > 0 || ASIDES.test(name)) this.skipDepth++;
    else if (this.cell) {
      this.cellDepth++;
      this.cell.open(name, attributes);
    } else if (name === 'table-cell') this.cell = new OdsCell(attributes);
    else if (name === 'covered-table-cell') {
      this.column += this.repeatsOf(attributes, 'number-columns-repeated');
      this.skipDepth++;
    } else if (name === 'table-row')
      this.rowRepeats = this.repeatsOf(attributes, 'number-rows-repeated');
    else if (name === 'table') this.openSheet(attributeOf(attributes, 'name') ?? '');
  }

  text(text: string): void {
    if (this.skipDepth === 0) this.cell?.text(text);
  }

  close(name: string): void {
    if (this.skipDepth > 0) this.skipDepth--;
    else if (this.cellDepth > 0) {
      this.cellDepth--;
      this.cell?.close(name);
    } else if (this.cell) this.closeCell(this.cell);
    else if (name === 'table-row') this.closeRow();
  }

  private openSheet(name: string): void {
    this.isWanted = this.receiver.isWanted(name, this.sheets.length);
    this.sheets.push({ name, hasData: false });
    this.row = new WorkbookRow(1);
  }

  private closeCell(cell: OdsCell): void {
    const { row, column } = this;
    const content = cell.content() ?? (this.isWanted ? this.rejectValue() : '');
    const repeats = this.repeatsOf(cell.attributes, 'number-columns-repeated');
    if (content !== '') for (let at = 0; at < repeats; at++) row.set(column + at, content);
    this.column += repeats;
    this.cell = undefined;
  }

  private closeRow(): void {
    const { row } = this;
    const sheet = this.sheets.at(-1);
    if (sheet) sheet.hasData ||= row.hasData;
    this.row = new WorkbookRow(row.line + this.rowRepeats);
    this.column = 0;
    if (!this.isWanted || row.cells.length === 0) return;
    if (this.rowRepeats > 1) this.countRepeats(row);
    for (; row.line < this.row.line; row.line++) this.receiver.add(row);
  }

  private countRepeats({ cells, line }: WorkbookRow): void {
    for (const cell of cells)
      this.repeated += (this.rowRepeats - 1) * (8 + (typeof cell === 'string' ? cell.length : 0));
    if (this.repeated > MOST_REPEATED)
      throw tooLarge(say`a row is repeated ${safe(this.rowRepeats)} times`, line);
  }

  private repeatsOf(attributes: Attributes, name: string): number {
    const count = Number(attributeOf(attributes, name) ?? 1);
    if (Number.isSafeInteger(count) && count > 0) return count;
    throw damaged(say`${safe(name)} is not a count`, this.row.line);
  }

  private rejectValue(): never {
    const address = addressOf(this.column, this.row.line);
    throw damaged(say`the value of ${safe(address)} does not fit its type`, this.row.line);
  }
}
