import { NANOS } from '../../../../python/duration.js';
import { Temporal } from '../../../../python/temporal.js';
import { Float, NAN, type Value } from '../../../../python/values.js';
import type { ByteOrder } from '../binary-file.js';
import type { DecodeText } from '../stored-text.js';
import { inCalendar, nanosOf } from '../stored-values.js';
import type { Column } from './layout.js';

const EPOCH = BigInt(Date.UTC(1960, 0, 1)) * NANOS.millisecond;

/** The formats of a number of days. A last letter chooses the separator. */
const DAYS =
  /^((DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|DATE|DAY|DOWNAME|JULDAY|JULIAN|MINGUO|MONNAME|MONTH|MONYY|NENGO|QTRR?|WEEKDAY|WEEKV|(WEEK|WORD)DAT[EX]|YEAR|YYMON|[BE]8601DA)$/;
/** The formats of a number of seconds. As in pandas, TOD is one, and TIME stays a number. */
const SECONDS = /^(DATETIME|DATEAMPM|MDYAMPM|TOD|DT(DATE|MONYY|WKDATX|YEAR)|[BE]8601(D[NTXZ]|LX))$/;

/** As in pandas, blank text is missing, and so are the special values `.A` to `.Z`. */
export function cellReader(
  column: Column,
  name: string,
  order: ByteOrder,
  decode: DecodeText,
): (row: Buffer) => Value {
  const { offset, length } = column;
  if (!column.isNumber) return (row) => decode(row.subarray(offset, offset + length)) || NAN;
  const convert = converterFor(column.format, name);
  // A short number is a double without its last digits.
  const whole = Buffer.alloc(8);
  const start = order.isLittle ? 8 - length : 0;
  return (row) => {
    if (length < 8) row.copy(whole, start, offset, offset + length);
    const number = length < 8 ? order.double(whole, 0) : order.double(row, offset);
    return Number.isNaN(number) ? NAN : convert(number);
  };
}

/** As in pandas, a date is a datetime at midnight. */
function converterFor(format: string, name: string): (number: number) => Value {
  const datetime = (seconds: number) =>
    inCalendar(new Temporal('datetime', EPOCH + nanosOf(seconds)), name);
  // Some writers leave the width in the name.
  const bare = format.replace(/[\d.]+$/, '').toUpperCase();
  if (DAYS.test(bare)) return (days) => datetime(days * 86_400);
  return SECONDS.test(bare) ? datetime : (number) => new Float(number);
}
