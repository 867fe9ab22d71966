import { oneOf } from '../../config/kinds.js';
import type { ScalarType } from '../../model/types.js';
import { dateFormatter } from '../../python/dates.js';
import type { Value } from '../../python/values.js';
import { type Message, safe, say } from '../../text/message.js';
import { CENTURY_HINT, otherCentury, otherParse } from '../engine/date-doubts.js';
import type { Options } from '../project/options.js';
import { formatReader, type Moment, readIso } from './date-reading.js';
import type { Planner } from './planner.js';
import { isOffset, MINUTE_MS, minutesOf, offsetText, TimeZone } from './time-zone.js';
import { singleText } from './types.js';
import { MappingValueError } from './value-error.js';

/** A workbook's date has a midnight, which is in the way once a time has been joined to it. */
const MIDNIGHT_BEFORE_TIME = /(?<=^\d{4}-\d\d-\d\d) 00:00:00(?= \d)/;
const TYPED_SPELLING = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/;

/** Reads a date or time in stated formats and a stated zone, and spells it for its property. */
export const dateFormat: Planner<(value: Value) => Value> = (options, { type, notices }) => {
  const formats = ['from_format', 'from_formats'].flatMap((key) => options.get(key)?.items() ?? []);
  const read = planReading(formats, type);
  const inOtherCentury = otherCentury(formats.map((each) => each.text()));
  const inZone = planZone(options);
  const format = options.get('to_format');
  const write = format?.compiling(() => dateFormatter(format.text()));
  const showsOffset = !!write || (type !== 'date' && type !== 'time');
  const readsOffset = formats.length === 0 || formats.some((each) => /%z/i.test(each.text()));
  if (inZone && !showsOffset && !readsOffset)
    notices.noEffect(options, 'zone', say`Neither the format nor a ${safe(type)} has an offset.`);
  return () => (value) => {
    const text = singleText(value).trim();
    if (text === '') return value;
    const moment = read(text, typeof value !== 'string');
    if (type.startsWith('date') && !moment.hasDay)
      refuse(text, say`has no date`, say`Join the date to it with concatenate.`);
    if (type === 'time' && !moment.hasClock)
      refuse(text, say`has no time of day`, say`Map the column that holds the time.`);
    if (inOtherCentury(text, moment))
      notices.doubt(options, {
        rule: 'ambiguous-date',
        summary: say`A year of two digits was read as one far in the future`,
        detail: `${JSON.stringify(text)} became ${isoText(moment, 'date')}`,
        hint: CENTURY_HINT,
      });
    // Without an offset to move or to show, the clock's reading is already the answer.
    const needsZone = moment.offset !== '' || showsOffset || !moment.hasDay;
    const placed = inZone && needsZone ? inZone(moment, text) : moment;
    return write ? write(placed) : isoText(placed, type);
  };
};

function planReading(formats: Options[], type: ScalarType) {
  const readers = formats.map((format) => formatReader(format, type));
  const otherReading = otherParse(formats.map((format) => format.text()));
  const forms = safe(formats.map((format) => format.text()).join(' or ') || 'YYYY-MM-DD HH:MM:SS');
  return (written: string, isTyped: boolean): Moment => {
    const text = written.replace(MIDNIGHT_BEFORE_TIME, '');
    const [first] = readers.flatMap((read) => read(text) ?? []);
    if (first && otherReading(text, first))
      refuse(
        text,
        say`can be read in two ways by ${forms}`,
        say`Keep only the right format, or pad digits that run together to their full width.`,
      );
    // Formats describe text. A cell that is already a date needs none.
    const mayBeIso = readers.length === 0 || isTyped || TYPED_SPELLING.test(written);
    return (
      first ??
      (mayBeIso ? readIso(text) : undefined) ??
      refuse(
        text,
        say`is no date or time of the form ${forms}`,
        say`Correct the source, or give date_format its form in from_formats.`,
      )
    );
  };
}

/** A time without an offset is taken to be in the zone, and one with an offset is moved to it. */
function planZone(options: Options): ((moment: Moment, text: string) => Moment) | undefined {
  const named = options.get('zone');
  if (!named) return undefined;
  const zone = zoneOf(named);
  const choice = options.get('repeated_hour')?.as(oneOf(['earlier', 'later']));
  const name = safe(zone.name);
  return (moment, text) => {
    if (!moment.hasDay)
      refuse(
        text,
        say`has no date, which a zone needs`,
        say`Join the date to it with concatenate.`,
      );
    const reading = moment.clock.getTime();
    if (moment.offset !== '') {
      const instant = reading - minutesOf(moment.offset) * MINUTE_MS;
      const offset = zone.offsetAt(instant);
      return {
        ...moment,
        clock: new Date(instant + offset * MINUTE_MS),
        offset: offsetText(offset),
      };
    }
    const offsets = zone.offsetsFor(reading);
    if (offsets.length > 1 && !choice)
      refuse(
        text,
        say`occurs twice in ${name}, as the clocks go back`,
        say`Give date_format "repeated_hour: earlier" or "repeated_hour: later".`,
      );
    const offset =
      offsets.at(choice === 'later' ? -1 : 0) ??
      refuse(
        text,
        say`does not occur in ${name}, as the clocks go forward`,
        say`Correct the source, or the zone.`,
      );
    return { ...moment, offset: offsetText(offset) };
  };
}

function zoneOf(named: Options): TimeZone {
  const refuseName = () =>
    named.fail(
      say`there is no zone named ${safe(named.text())}.`,
      say`Use UTC, an IANA name such as America/Chicago, or an offset such as -05:00.`,
    );
  // Node takes some abbreviations, but EST has no summer time and BST is Bangladesh.
  if (!/\/|^(UTC|GMT)$/i.test(named.text()) && !isOffset(named.text())) refuseName();
  try {
    return new TimeZone(named.text());
  } catch (error) {
    if (error instanceof RangeError) return refuseName();
    throw error;
  }
}

function isoText(moment: Moment, type: ScalarType): string {
  const [day = '', time = ''] = moment.clock.toISOString().split(/[T.]/);
  if (type === 'date' || (type !== 'date-time' && !moment.hasClock)) return day;
  if (type === 'time' || !moment.hasDay) return time;
  const fraction = `.${moment.microseconds}`.replace(/\.?0*$/, '');
  const offset = moment.offset === '+0000' ? 'Z' : moment.offset.replace(/\d\d$/, ':$&');
  return `${day}T${time}${fraction}${offset}`;
}

function refuse(text: string, reason: Message, hint: Message): never {
  throw new MappingValueError('wrong-type', reason, text, hint);
}
