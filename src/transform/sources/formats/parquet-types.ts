import type { SchemaElement } from 'hyparquet';
import { Decimal } from '../../../python/decimal.js';
import { Duration, NANOS } from '../../../python/duration.js';
import { Temporal } from '../../../python/temporal.js';
import { Float, type Value } from '../../../python/values.js';
import type { ArrowField } from './arrow-schema.js';
import { datetimesIn, shortestOf } from './stored-values.js';

/** Makes a value of a number as the file stores it. */
export type Decode = (stored: unknown) => Value;

const UNITS = { MILLIS: NANOS.millisecond, MICROS: NANOS.microsecond, NANOS: 1n };

/**
 * A decoder for each type of which hyparquet would lose something: a zone, microseconds, digits, or
 * that 1.0 is a float.
 */
export function decoderFor(element: SchemaElement, arrow: ArrowField = {}): Decode | undefined {
  const { type, logical_type: logical, converted_type: older = '' } = element;
  const unit =
    logical && 'unit' in logical
      ? UNITS[logical.unit]
      : UNITS[older.endsWith('MILLIS') ? 'MILLIS' : 'MICROS'];
  switch (logical?.type ?? older.replace(/_M\w+$/, '')) {
    case 'DECIMAL': {
      const scale = logical?.type === 'DECIMAL' ? logical.scale : (element.scale ?? 0);
      return (stored) => new Decimal(integerOf(stored), scale);
    }
    case 'DATE':
      return (stored) => new Temporal('date', integerOf(stored) * NANOS.day);
    case 'TIME':
      return (stored) => new Temporal('time', integerOf(stored) * unit);
    case 'TIMESTAMP': {
      const isZoned = logical?.type === 'TIMESTAMP' && logical.isAdjustedToUTC;
      const datetimeAt = datetimesIn(isZoned ? (arrow.zone ?? '+00:00') : undefined);
      return (stored) => datetimeAt(integerOf(stored) * unit);
    }
  }
  const { unit: tick } = arrow;
  if (tick) return (stored) => new Duration(integerOf(stored) * tick);
  if (type === 'FLOAT') return (stored) => new Float(shortestOf(Number(stored)));
  return type === 'DOUBLE' ? (stored) => new Float(Number(stored)) : undefined;
}

/** Bytes are a signed integer, with the highest first. */
function integerOf(stored: unknown): bigint {
  if (!(stored instanceof Uint8Array)) return BigInt(stored as number | bigint);
  return BigInt.asIntN(stored.length * 8, BigInt(`0x0${Buffer.from(stored).toString('hex')}`));
}
