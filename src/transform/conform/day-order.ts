import { safe, say } from '../../text/message.js';
import { MappingValueError } from './value-error.js';

const NUMERIC_DATE = /^\s*(\d\d?)[-/. ](\d\d?)[-/. ](?:\d{4}|\d\d)(?!\d)/;
const HINT = say`State the format: {fields: COLUMN, functions: [{function: date_format, from_format: "%d/%m/%Y"}]}.`;

/** Keeps one property's dates from being read with the month first, if any shows that the day is. */
export class DayOrder {
  /** A date that reads both ways has been seen, so a later row may yet count against it. */
  private hasAmbiguous = false;
  /** The first row whose date can only have the day first. */
  private proof: string | undefined;

  get isInDoubt(): boolean {
    return this.hasAmbiguous && this.proof === undefined;
  }

  note(text: string, origin: string): void {
    const order = orderOf(text);
    if (order === 'day first') this.proof ??= origin;
    this.hasAmbiguous ||= order === 'either';
  }

  /** Throws `MappingValueError` for a date that the month cannot be trusted to lead. */
  check(text: string): void {
    const order = orderOf(text);
    const reason =
      order === 'day first'
        ? say`is no date with the month first, and the column looks day-first`
        : order === 'either' &&
          this.proof !== undefined &&
          say`can be read either way, and the column looks day-first at ${safe(this.proof)}`;
    if (reason) throw new MappingValueError('wrong-type', reason, text, HINT);
  }
}

function orderOf(text: string): 'day first' | 'either' | undefined {
  const match = NUMERIC_DATE.exec(text);
  if (!match) return undefined;
  const [first, second] = [Number(match[1]), Number(match[2])];
  if (first < 1 || first > 31 || second < 1 || second > 12 || first === second) return undefined;
  return first > 12 ? 'day first' : 'either';
}
