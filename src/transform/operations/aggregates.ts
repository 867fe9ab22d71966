import { Decimal } from '../../python/decimal.js';
import { parseDecimal, parseInteger } from '../../python/numbers.js';
import { ARITHMETIC, compare } from '../../python/operators.js';
import { dumps } from '../../python/printing.js';
import { Float, isMissing, NAN, numberOf, Scalar, table, type Value } from '../../python/values.js';
import { ownCopy } from '../../text/copy.js';
import { safe, say } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';
import { cellText, isBlank, isWholeNumber } from '../engine/columns.js';
import type { Row } from '../engine/row.js';
import { type Accumulator, type Aggregator, perGroup } from '../engine/row-groups.js';
import { cellAt, type TransformContext } from '../engine/table.js';
import type { Options } from '../project/options.js';
import { Counter, TextJoiner } from './aggregators.js';

/**
 * `count` is the group's number of rows. There are fewer cells once some have been replaced by a
 * partial result.
 */
type Reduce = (cells: Value[], count: number) => Value;

const present = (cells: Value[]) => cells.filter((cell) => !isMissing(cell));
const isExact = (cell: Value) => isWholeNumber(cell) || cell instanceof Decimal;
const floatsOf = (cells: Value[]) =>
  cells.map((cell) => (isMissing(cell) ? 0 : Number(numberOf(cell))));

const extreme =
  (sign: number): Reduce =>
  (cells) => {
    const [first = NAN, ...rest] = present(cells);
    return rest.reduce(
      (best: Value, cell) => (compare(cell, best) * sign > 0 ? cell : best),
      first,
    );
  };

/** These need no cells kept. Each is given the function's argument and the position of its column. */
const STREAMING_AGGREGATES = table<(argument: string, position: number) => Aggregator<Value>>({
  count: () => new Counter(),
  agg: (separator, position) => new TextJoiner(position, cellText, separator),
  json_array_agg: (type, position) =>
    new TextJoiner(position, type === 'str' ? pandasJson : cellText, ',', '[]'),
});

const TEXT_AGGREGATES = table<Reduce>({
  str_max: extreme(1),
  str_min: extreme(-1),
});

/** These receive all integers, or all floats with NaN for each blank, or decimals or dates. */
const NUMERIC_AGGREGATES = table<Reduce>({
  max: extreme(1),
  min: extreme(-1),
  sum: (cells) =>
    cells.every(isExact) ? cells.reduce(ARITHMETIC['+'], 0) : new Float(sum(floatsOf(cells))),
  // Blanks count in the divisor, as in earthmover.
  mean: (cells, count) => new Float(sum(floatsOf(cells)) / count),
  var: (cells) => new Float(variance(cells)),
  std: (cells) => new Float(Math.sqrt(variance(cells))),
});

/**
 * For each aggregate, the function that reduces a large group's cells to a partial result. Those
 * not listed need every cell.
 */
const PARTIAL_AGGREGATES = table({
  str_max: 'str_max',
  str_min: 'str_min',
  max: 'max',
  min: 'min',
  sum: 'sum',
  mean: 'sum',
});
const MOST_CELLS = 10_000;
/** A rough cost in memory of a cell that is kept. */
const CELL_BYTES = 48;

const ALIASES = table({
  size: 'count',
  aggregate: 'agg',
  str_maximum: 'str_max',
  str_minimum: 'str_min',
  maximum: 'max',
  minimum: 'min',
  avg: 'mean',
  variance: 'var',
  stdev: 'std',
  stddev: 'std',
});

/** One of `create_columns`, such as `agg(name,;)`. */
export function aggregateOf(options: Options, context: TransformContext) {
  const [, written = '', column = '', argument = ''] =
    /(\w*)\(([^,]*?)(?:,(.*))?\)\s*$/s.exec(options.text()) ??
    options.fail('write a function and a column, as in sum(score).');
  const name = ALIASES.get(written) ?? written;
  const read = name === 'count' ? undefined : column.trim();
  const streaming = STREAMING_AGGREGATES.get(name);
  if (streaming)
    return {
      options,
      column: read,
      isNumeric: false,
      start: (position: number) => streaming(argument, position),
    };

  const known = [STREAMING_AGGREGATES, TEXT_AGGREGATES, NUMERIC_AGGREGATES].flatMap((each) => [
    ...each.keys(),
  ]);
  const reduce =
    TEXT_AGGREGATES.get(name) ??
    NUMERIC_AGGREGATES.get(name) ??
    options.fail(
      `there is no function named ${written}.`,
      didYouMean(written, known) ?? `Use one of ${known.join(', ')}.`,
    );
  const isNumeric = NUMERIC_AGGREGATES.has(name);

  const numberAt = (row: Row, position: number): Value => {
    const cell = cellAt(row, position);
    if (isBlank(cell)) return NAN;
    if (typeof cell !== 'string' && numberOf(cell) !== undefined) return cell;
    if (cell instanceof Scalar && (name === 'min' || name === 'max')) return cell;
    const decimal = parseDecimal(cellText(cell));
    if (decimal === undefined)
      options.reject(
        row.origin,
        say`${safe(column)} is ${context.quote(cell)}, which is no number.`,
        say`Filter such rows out first, or use str_min or str_max.`,
      );
    return parseInteger(cellText(cell)) ?? new Float(decimal);
  };
  const partialName = PARTIAL_AGGREGATES.get(name) ?? '';
  const partial = TEXT_AGGREGATES.get(partialName) ?? NUMERIC_AGGREGATES.get(partialName);

  const accumulator = (position: number): Accumulator<Value> => {
    let cells: Value[] = [];
    let count = 0;
    const reduced = (by: Reduce, origin: string): Value => {
      try {
        return by(isNumeric ? ofOneType(cells) : cells, count);
      } catch (error) {
        return options.rethrow(error, origin);
      }
    };
    return {
      add(row) {
        count++;
        const cell = isNumeric ? numberAt(row, position) : ownCopy(cellAt(row, position));
        if (cells.push(cell) <= MOST_CELLS || !partial) return CELL_BYTES;
        cells = [reduced(partial, row.origin)];
        return -CELL_BYTES * (MOST_CELLS - 1);
      },
      finish: ({ origin }) => reduced(reduce, origin),
    };
  };
  const start = (position: number) => perGroup(() => accumulator(position));
  return { options, column: read, isNumeric, start };
}

function ofOneType(cells: Value[]): Value[] {
  if (cells.every(isWholeNumber)) return cells;
  if (cells.some((cell) => cell instanceof Scalar)) return present(cells);
  return cells.map((cell) => new Float(Number(numberOf(cell))));
}

/**
 * JSON as pandas writes it: slashes are escaped, and the HTML characters that Jinja's `tojson`
 * escapes are not.
 */
function pandasJson(cell: Value): string {
  return isMissing(cell) ? 'null' : dumps(cell).replaceAll('/', '\\/');
}

function variance(cells: Value[]): number {
  const count = present(cells).length;
  const values = floatsOf(cells);
  const mean = sum(values) / count;
  const squares = values.map((value, at) =>
    isMissing(cells[at] ?? null) ? 0 : (mean - value) ** 2,
  );
  return count > 1 ? sum(squares) / (count - 1) : Number.NaN;
}

/** Adds in the order that numpy does, in eight lanes and then by halves, so that the last digit agrees. */
function sum(values: number[]): number {
  const { length } = values;
  if (length > 128) {
    const half = (length >> 1) & ~7;
    return sum(values.slice(0, half)) + sum(values.slice(half));
  }
  const inLanes = length & ~7;
  const lane = (first: number) =>
    values.reduce(
      (total, value, at) => (at < inLanes && at % 8 === first ? total + value : total),
      0,
    );
  const four = (first: number) =>
    lane(first) + lane(first + 1) + (lane(first + 2) + lane(first + 3));
  return values.slice(inLanes).reduce((total, value) => total + value, four(0) + four(4));
}
