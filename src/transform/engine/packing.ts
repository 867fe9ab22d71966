import { Decimal } from '../../python/decimal.js';
import { Duration } from '../../python/duration.js';
import { Temporal, type TemporalKind } from '../../python/temporal.js';
import { Dict, Float, NAN, sequenceOf, type Value } from '../../python/values.js';

type Packed =
  | string
  | number
  | boolean
  | null
  | Packed[]
  | { float: string }
  | { int: string }
  | { decimal: string; scale: number }
  | { duration: string; isOfDates: boolean }
  | { kind: TemporalKind; clock: string; offset: number | undefined }
  | { dict: Packed[][] };

/** A cell that is not text, as JSON. */
export function packCell(cell: Value): string {
  return cell === NAN ? '' : JSON.stringify(pack(cell));
}

export function unpackCell(text: string): Value {
  return text === '' ? NAN : unpack(JSON.parse(text));
}

function pack(cell: Value): Packed {
  if (typeof cell === 'bigint') return { int: String(cell) };
  if (typeof cell !== 'object') return cell;
  if (cell instanceof Float)
    return { float: Object.is(cell.value, -0) ? '-0' : String(cell.value) };
  if (cell instanceof Temporal)
    return { kind: cell.kind, clock: String(cell.clock), offset: cell.offset };
  if (cell instanceof Duration) return { duration: String(cell.nanos), isOfDates: cell.isOfDates };
  if (cell instanceof Decimal) return { decimal: String(cell.units), scale: cell.scale };
  if (cell instanceof Dict) return { dict: cell.entries().map((pair) => pair.map(pack)) };
  return sequenceOf(cell)?.map(pack) ?? null;
}

function unpack(cell: Packed): Value {
  if (typeof cell !== 'object' || cell === null) return cell;
  if (Array.isArray(cell)) return cell.map(unpack);
  if ('float' in cell) return new Float(Number(cell.float));
  if ('clock' in cell) return new Temporal(cell.kind, BigInt(cell.clock), cell.offset);
  if ('duration' in cell) return new Duration(BigInt(cell.duration), cell.isOfDates);
  if ('decimal' in cell) return new Decimal(BigInt(cell.decimal), cell.scale);
  return 'int' in cell
    ? BigInt(cell.int)
    : new Dict(cell.dict.map(([key = null, value = null]) => [unpack(key), unpack(value)]));
}
