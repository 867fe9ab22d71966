import { Duration, NANOS } from '../../../../python/duration.js';
import { parseTemporal, Temporal } from '../../../../python/temporal.js';

const DURATION = /^(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?$/;

/** Writers add digits that come from floating point, and a workbook keeps only milliseconds. */
function rounded(nanos: bigint): bigint {
  const half = NANOS.millisecond / 2n;
  return ((nanos + (nanos < 0n ? -half : half)) / NANOS.millisecond) * NANOS.millisecond;
}

/** A date or a time in ISO 8601. A workbook's dates all have a time, and none has a zone. */
export function isoMoment(text: string): Temporal | undefined {
  const read = parseTemporal(text.replace(/(\.\d{9})\d+/, '$1'));
  return read && new Temporal(read.kind === 'time' ? 'time' : 'datetime', rounded(read.clock));
}

/** Such as `PT26H30M00S`. */
export function isoDuration(text: string): Duration | undefined {
  const [found, sign, ...parts] = DURATION.exec(text) ?? [];
  const [days = 0, hours = 0, minutes = 0, seconds = 0] = parts.map((part) => Number(part ?? 0));
  const ms = Math.round((((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000);
  if (!found || !Number.isSafeInteger(ms)) return undefined;
  return new Duration(BigInt(sign ? -ms : ms) * NANOS.millisecond);
}
