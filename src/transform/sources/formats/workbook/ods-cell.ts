import { NANOS } from '../../../../python/duration.js';
import { Temporal } from '../../../../python/temporal.js';
import { Float } from '../../../../python/values.js';
import { say } from '../../../../text/message.js';
import { isoDuration, isoMoment } from './iso-values.js';
import { plainNumber } from './numbers.js';
import { type Cell, LostCell, tooLarge } from './sheet.js';
import { type Attributes, attributeOf } from './xml-part.js';

const ERROR = /^(#[A-Z/0]+[!?]|#N\/A|Err:\d+)$/;
const MOST_SPACES = 1024 ** 2;

/** Collects one cell of an OpenDocument table. */
export class OdsCell {
  private shown: string | undefined;
  private openParagraphs = 0;
  private spaces = 0;

  constructor(readonly attributes: Attributes) {}

  open(name: string, attributes: Attributes): void {
    if (name === 'p' || name === 'h') {
      this.shown = this.shown === undefined ? '' : `${this.shown}\n`;
      this.openParagraphs++;
    } else if (name === 's') this.addSpaces(Number(attributeOf(attributes, 'c') ?? 1));
    else if (name === 'tab') this.text('\t');
    else if (name === 'line-break') this.text('\n');
  }

  text(text: string): void {
    if (this.openParagraphs > 0) this.shown += text;
  }

  close(name: string): void {
    if (name === 'p' || name === 'h') this.openParagraphs--;
  }

  /** Undefined if the value does not fit the cell's type. */
  content(): Cell | undefined {
    const get = (name: string) => attributeOf(this.attributes, name);
    if (this.isError()) return new LostCell(this.shown);
    const type = get('value-type');
    if (type === 'float' || type === 'percentage' || type === 'currency') {
      const number = Number(get('value') || Number.NaN);
      if (Number.isNaN(number)) return get('formula') ? new LostCell() : undefined;
      return type === 'float' ? plainNumber(number) : new Float(number);
    }
    if (type === 'date') return isoMoment(get('date-value') ?? '');
    if (type === 'time') return timeOf(get('time-value') ?? '');
    if (type === 'boolean') return /^(true|1)$/i.test(get('boolean-value') ?? '');
    return get('string-value') || (this.shown ?? (!type && get('formula') ? new LostCell() : ''));
  }

  /** The standard has no type for errors. LibreOffice adds one, and others only show them. */
  private isError(): boolean {
    if (this.attributes['calcext:value-type'] === 'error') return true;
    return ERROR.test(this.shown ?? '') && attributeOf(this.attributes, 'formula') !== undefined;
  }

  private addSpaces(count: number): void {
    if (!(count > 0)) return;
    this.spaces += count;
    if (this.spaces > MOST_SPACES) throw tooLarge(say`a cell holds over a million spaces`);
    this.text(' '.repeat(count));
  }
}

/** Times of day and durations are stored alike. */
function timeOf(text: string): Cell | undefined {
  const duration = isoDuration(text);
  const isOfDay = duration && duration.nanos >= 0n && duration.nanos < NANOS.day;
  return isOfDay ? new Temporal('time', duration.nanos) : duration;
}
