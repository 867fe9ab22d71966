import { Duration } from '../../python/duration.js';
import { call } from '../../python/methods.js';
import { toFloat, toInt } from '../../python/numbers.js';
import { str } from '../../python/printing.js';
import { Temporal } from '../../python/temporal.js';
import {
  type Builtin,
  Callable,
  Float,
  isMissing,
  NAN,
  NO_KEYWORDS,
  PythonError,
  REST,
  table,
  textArgument,
  typeName,
  type Value,
} from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { isAmong, orderOfOneKind } from './comparison.js';

const missing: Builtin<Value> = [[], isMissing];
const present: Builtin<Value> = [[], (cell) => !isMissing(cell)];

/** The methods for one call on a column, as in `score.isnull()`. */
export function columnMethods(): ReadonlyMap<string, Builtin<Value>> {
  return table<Builtin<Value>>({
    isnull: missing,
    isna: missing,
    notnull: present,
    notna: present,
    isin: [['values'], (cell, [values = null]) => isAmong(cell, values)],
    between: between(),
    fillna: [['value'], (cell, [value = null]) => (isMissing(cell) ? value : cell)],
    astype: [['dtype'], (cell, [type]) => asType(cell, textArgument(type))],
  });
}

function between(): Builtin<Value> {
  const order = orderOfOneKind();
  return [
    ['left', 'right', 'inclusive'],
    (cell, [low = null, high = null, inclusive = 'both']) => {
      if (!/^(both|left|right|neither)$/.test(str(inclusive)))
        throw new PythonError(say`inclusive must be both, left, right or neither`);
      const isInside = (distance: number, end: string) =>
        distance > 0 || (distance === 0 && (inclusive === 'both' || inclusive === end));
      return isInside(order(cell, low), 'left') && isInside(order(high, cell), 'right');
    },
  ];
}

function asType(cell: Value, type: string): Value {
  if (type === 'object' || (isMissing(cell) && /^(string|Int64|Float64)$/.test(type))) return cell;
  // pandas leaves the time out only if the whole column is at midnight.
  if (cell instanceof Temporal && cell.kind === 'datetime')
    throw new PythonError(say`astype cannot convert a datetime; use .dt.strftime('%Y-%m-%d')`);
  if (!/^(str|string|[iI]nt(32|64)?|[fF]loat(64)?)$/.test(type))
    throw new PythonError(say`astype takes str, int or float, and not ${type}`);
  return cast(cell === null && /^f/.test(type) ? NAN : cell, type);
}

export function cast(cell: Value, type: string): Value {
  if (/^(str|string|object)$/.test(type)) return str(cell);
  const isWhole = /^int/i.test(type);
  const number = isWhole ? toInt(cell) : /^float/i.test(type) ? toFloat(cell) : undefined;
  if (number === undefined)
    throw new PythonError(say`the value cannot be made into the type ${type}`);
  return isWhole ? number : new Float(Number(number));
}

function dateAttribute(cell: Value, name: string): Value {
  if (cell instanceof Temporal || cell instanceof Duration) return cell.attribute(name);
  throw new PythonError(
    say`.dt needs dates, and this is ${safe(cell === '' ? 'a blank; leave those out first' : `a ${typeName(cell)}`)}`,
  );
}

/** Methods of one date that need no brackets after `.dt`. */
const PROPERTIES = ['date', 'time', 'weekday'];

/** Such as `taken.dt.year`. */
export function datePart(cell: Value, name: string): Value {
  if (isMissing(cell)) return NAN;
  const part = dateAttribute(cell, name);
  if (!(part instanceof Callable)) return part;
  if (!PROPERTIES.includes(name)) throw new PythonError(say`.dt.${name} needs brackets`);
  return part.call([], NO_KEYWORDS);
}

/** The methods that a query can call after `.dt`. */
export const DATE_METHODS: ReadonlyMap<string, Builtin<Value>> = new Map(
  ['strftime', 'normalize', 'day_name', 'month_name', 'total_seconds'].map((name) => [
    name,
    [
      [REST],
      (cell, args, keywords) =>
        isMissing(cell)
          ? NAN
          : call(
              dateAttribute(cell, name),
              args.map((each) => each ?? null),
              keywords,
            ),
    ],
  ]),
);
