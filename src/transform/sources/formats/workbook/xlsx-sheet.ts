import { parseInteger } from '../../../../python/numbers.js';
import { table } from '../../../../python/values.js';
import { safe, say } from '../../../../text/message.js';
import { isoDuration, isoMoment } from './iso-values.js';
import { formattedNumber, type NumberKind } from './numbers.js';
import { addressOf, type Cell, damaged, LostCell, WorkbookRow } from './sheet.js';
import { RichText, unescaped } from './xlsx-text.js';
import type { Attributes, XmlListener } from './xml-part.js';

/** What the cells of every sheet refer to. */
export interface Lookups {
  strings: string[];
  /** By style. */
  kinds: NumberKind[];
  is1904: boolean;
}

const BOOLEANS = table({ 0: false, 1: true, false: false, true: true });

/** Reads a sheet's rows. Without `add`, it only looks for a first value. */
export class SheetListener implements XmlListener {
  readonly unit = 'row';
  hasData = false;
  private row = new WorkbookRow(0);
  private column = -1;
  private cell: Attributes = {};
  private value: string | undefined;
  private isInValue = false;
  private hasFormula = false;
  private readonly inline = new RichText();

  constructor(
    private readonly lookups: Lookups,
    private readonly add?: (row: WorkbookRow) => void,
  ) {}

  get isDone(): boolean {
    return this.hasData && !this.add;
  }

  open(name: string, attributes: Attributes): void {
    if (name === 'c') this.openCell(attributes);
    else if (name === 'v') {
      this.value = '';
      this.isInValue = true;
    } else if (name === 'f') this.hasFormula = true;
    else if (name === 'row') this.openRow(attributes);
    else this.inline.open(name);
  }

  text(text: string): void {
    if (this.isInValue) this.value += text;
    else this.inline.text(text);
  }

  close(name: string): void {
    if (name === 'v') this.isInValue = false;
    else if (name === 'c') this.row.set(this.column, this.content());
    else if (name === 'is') this.value = this.inline.take();
    else if (name === 'row') {
      this.hasData ||= this.row.hasData;
      this.add?.(this.row);
    } else this.inline.close(name);
  }

  /** Rows and cells without an address follow the one before. */
  private openRow({ r }: Attributes): void {
    const line = r === undefined ? this.row.line + 1 : Number(r);
    if (!Number.isInteger(line) || line < 1) throw damaged(say`a row has no valid number`);
    this.row = new WorkbookRow(line);
    this.column = -1;
  }

  private openCell(attributes: Attributes): void {
    const { r } = attributes;
    // Some writers number the cells and not the rows.
    if (r && this.column < 0) this.row.line = Number(/\d+$/.exec(r)?.[0] ?? this.row.line);
    this.column = r ? columnOf(r) : this.column + 1;
    if (this.column < 0) throw damaged(say`a cell has no valid address`, this.row.line);
    this.cell = attributes;
    this.value = undefined;
    this.hasFormula = false;
  }

  private content(): Cell {
    const { value, cell } = this;
    if (cell.t === 'e') return new LostCell(value || undefined);
    // Only a formula that gives text can have an empty result.
    if (value !== undefined && cell.t === 'inlineStr') return value;
    if (value !== undefined && cell.t === 'str') return unescaped(value);
    const written = value?.trim();
    if (!written) return this.hasFormula ? new LostCell() : '';
    const content = this.decoded(written);
    if (content !== undefined) return content;
    const address = addressOf(this.column, this.row.line);
    throw damaged(say`the value of ${safe(address)} does not fit its type`, this.row.line);
  }

  private decoded(written: string): Cell | undefined {
    const { strings, kinds, is1904 } = this.lookups;
    const { t: type, s: style = 0 } = this.cell;
    if (type === 's') return strings[Number(written)];
    if (type === 'b') return BOOLEANS.get(written);
    if (type === 'd') return isoMoment(written) ?? isoDuration(written);
    const number = Number(written);
    if (Number.isNaN(number)) return undefined;
    const exact = Math.abs(number) > Number.MAX_SAFE_INTEGER ? parseInteger(written) : undefined;
    return exact ?? formattedNumber(number, kinds[Number(style)] ?? 'number', is1904);
  }
}

/** The column of an address such as `AB12`, from 0. */
function columnOf(address: string): number {
  let column = 0;
  for (let at = 0; address.charCodeAt(at) >= 65; at++)
    column = column * 26 + (address.charCodeAt(at) & 31);
  return column - 1;
}
