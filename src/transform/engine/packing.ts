import { Decimal } from '../../python/decimal.js';
import { Duration } from '../../python/duration.js';
import { Temporal, type TemporalKind } from '../../python/temporal.js';
import { Dict, Float, NAN, sequenceOf, type Value } from '../../python/values.js';
import type { Row } from './row.js';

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

export function packRows(rows: Row[]): string {
  return JSON.stringify(rows.map(({ cells, origin }) => [origin, cells.map(pack)]));
}

export function unpackRows(text: string): Row[] {
  const rows: [string, Packed[]][] = JSON.parse(text);
  return rows.map(([origin, cells]) => ({ origin, cells: cells.map(unpack) }));
}

/**
 * Serializes rows by column, a line of JSON each after one for the origins, so that a reader parses
 * only the columns it needs.
 */
export function packPage(rows: Row[]): Buffer {
  const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
  const columns = Array.from({ length: width }, (_, at) =>
    rows.map(({ cells }) => pack(at < cells.length ? (cells[at] as Value) : NAN)),
  );
  return Buffer.from(
    [rows.map(({ origin }) => origin), ...columns]
      .map((column) => `${JSON.stringify(column)}\n`)
      .join(''),
  );
}

export function unpackPage(page: Buffer, positions?: readonly number[]): Row[] {
  const starts = [0];
  for (let end = page.indexOf(0x0a); end >= 0; end = page.indexOf(0x0a, end + 1))
    starts.push(end + 1);
  const line = (at: number): Packed[] =>
    JSON.parse(page.toString('utf8', starts[at], starts[at + 1]));
  const columns = (positions ?? [...starts.slice(2).keys()]).map((position) => line(position + 1));
  return line(0).map((origin, at) => ({
    origin: String(origin),
    cells: columns.map((column) => unpack(column[at] ?? null)),
  }));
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
