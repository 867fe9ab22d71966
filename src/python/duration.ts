import { say } from '../text/message.js';
import { Callable, Float, PythonError, Scalar, type Value } from './values.js';

export const NANOS = {
  microsecond: 1000n,
  millisecond: 1_000_000n,
  second: 1_000_000_000n,
  day: 86_400_000_000_000n,
};

/** Digits of one width, which sort as the nanoseconds do. */
export const sortableText = (nanos: bigint) => String(nanos + 5n * 10n ** 29n);

/** A part of a second as pandas prints it: not at all, or with six or nine digits. */
export function fractionText(nanos: bigint): string {
  return nanos === 0n ? '' : `.${String(nanos).padStart(9, '0').replace(/000$/, '')}`;
}

/** A pandas `Timedelta`. */
export class Duration extends Scalar {
  readonly type = 'timedelta';

  constructor(
    readonly nanos: bigint,
    /** The difference of two dates is Python's own `timedelta`, which prints differently. */
    readonly isOfDates = false,
  ) {
    super();
  }

  get sortKey(): string {
    return sortableText(this.nanos);
  }

  override get isZero(): boolean {
    return this.nanos === 0n;
  }

  /** Only the days can be negative. */
  private get parts(): { days: number; rest: bigint } {
    const rest = ((this.nanos % NANOS.day) + NANOS.day) % NANOS.day;
    return { days: Number((this.nanos - rest) / NANOS.day), rest };
  }

  get text(): string {
    const { days, rest } = this.parts;
    if (this.isOfDates)
      return days === 0 ? '0:00:00' : `${days} day${Math.abs(days) === 1 ? '' : 's'}, 0:00:00`;
    const time = new Date(Number(rest / NANOS.millisecond)).toISOString().slice(11, 19);
    return `${days} days ${days < 0 ? '+' : ''}${time}${fractionText(rest % NANOS.second)}`;
  }

  get repr(): string {
    return `Timedelta('${this.text}')`;
  }

  attribute(name: string): Value {
    const { days, rest } = this.parts;
    if (name === 'days') return days;
    if (name === 'seconds') return Number(rest / NANOS.second);
    if (name === 'microseconds') return Number((rest % NANOS.second) / NANOS.microsecond);
    if (name === 'total_seconds') return new Callable(() => new Float(Number(this.nanos) / 1e9));
    throw new PythonError(say`a timedelta has no attribute ${name} here`);
  }
}
