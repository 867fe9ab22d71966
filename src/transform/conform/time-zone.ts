import { LRUCache } from 'lru-cache';

export const MINUTE_MS = 60_000;
const DAY_MS = 24 * 60 * MINUTE_MS;
/** Clocks change on a quarter of an hour, so one look-up serves that long. */
const STEP_MS = 15 * MINUTE_MS;

const OFFSET = /^[-+](0\d|1[0-4])(:?[0-5]\d)?$/;

export const isOffset = (name: string) => OFFSET.test(name);

/** An IANA zone or a fixed offset. Instants and clock readings are in milliseconds, a reading as if it were UTC. */
export class TimeZone {
  private readonly format: Intl.DateTimeFormat | undefined;
  private readonly offsets = new LRUCache<number, number>({ max: 50_000 });

  /** Throws a `RangeError` for an unknown name. */
  constructor(readonly name: string) {
    this.format = isOffset(name)
      ? undefined
      : new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  }

  /** The minutes by which the zone's clocks are ahead of UTC. */
  offsetAt(instant: number): number {
    if (!this.format) return minutesOf(this.name);
    const step = Math.floor(instant / STEP_MS);
    const known = this.offsets.get(step);
    if (known !== undefined) return known;
    const offset = minutesOf(this.format.format(step * STEP_MS).split('GMT')[1] ?? '');
    this.offsets.set(step, offset);
    return offset;
  }

  /** The offsets under which clocks show this reading, the earlier first: none or two when they change. */
  offsetsFor(reading: number): number[] {
    const around = new Set([this.offsetAt(reading - DAY_MS), this.offsetAt(reading + DAY_MS)]);
    return [...around].filter((offset) => this.offsetAt(reading - offset * MINUTE_MS) === offset);
  }
}

/** The minutes of an offset such as `-05:00`, `+0530` or `-05`. Anything else is UTC. */
export function minutesOf(offset: string): number {
  const [, sign, hours = 0, minutes = 0] = /^([-+−])(\d\d):?(\d\d)?/.exec(offset) ?? [];
  const size = Number(hours) * 60 + Number(minutes);
  return sign === '+' || size === 0 ? size : -size;
}

/** An offset as `%z` prints it, such as `-0500`. */
export function offsetText(minutes: number): string {
  const size = Math.abs(minutes);
  const digits = String(Math.floor(size / 60) * 100 + (size % 60)).padStart(4, '0');
  return `${minutes < 0 ? '-' : '+'}${digits}`;
}
