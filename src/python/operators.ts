import { safe, say } from '../text/message.js';
import { compareText } from '../text/order.js';
import { decimalArithmetic } from './decimal.js';
import { lookUp, noteUnequal } from './misses.js';
import { temporalArithmetic } from './temporal.js';
import {
  Dict,
  Float,
  int,
  intArgument,
  isInt,
  iterate,
  numberOf,
  PythonError,
  Scalar,
  sequenceOf,
  Tuple,
  typeError,
  typeName,
  Undefined,
  type Value,
} from './values.js';

export function equals(a: Value, b: Value): boolean {
  if (typeof a === 'string') return typeof b === 'string' ? a === b : noteUnequal(a, b);
  if (typeof b === 'string') return noteUnequal(b, a);
  if (a instanceof Scalar || b instanceof Scalar) return compareScalars(a, b) === 0;
  const [x, y] = [numberOf(a), numberOf(b)];
  if (x !== undefined && y !== undefined) return x <= y && x >= y;
  if (a === b) return true;
  if (a instanceof Undefined) return b instanceof Undefined;
  if (a instanceof Dict && b instanceof Dict) {
    return (
      a.size === b.size &&
      a
        .entries()
        .every(([key, value]) => b.get(key) !== undefined && equals(value, b.get(key) ?? null))
    );
  }
  const pair = sameTypeSequences(a, b);
  return (
    !!pair &&
    pair[0].length === pair[1].length &&
    pair[0].every((item, at) => equals(item, pair[1][at] ?? null))
  );
}

/** Undefined if the two have no order. */
function compareScalars(a: Value, b: Value): number | undefined {
  const difference = decimalArithmetic('-', a, b);
  if (difference) return Math.sign(Number(difference.units));
  const [x, y] = [numberOf(a), numberOf(b)];
  if (x !== undefined && y !== undefined)
    return compare(new Float(Number(x)), new Float(Number(y)));
  const isAlike = a instanceof Scalar && b instanceof Scalar && a.type === b.type;
  return isAlike ? compare(a.sortKey, b.sortKey) : undefined;
}

function sameTypeSequences(a: Value, b: Value): [Value[], Value[]] | undefined {
  const [left, right] = [sequenceOf(a), sequenceOf(b)];
  return left && right && Array.isArray(a) === Array.isArray(b) ? [left, right] : undefined;
}

/**
 * Negative if `a` sorts first, 0 if equal, positive if `b` sorts first. NaN if either is a float
 * NaN.
 */
export function compare(a: Value, b: Value): number {
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  const order = a instanceof Scalar || b instanceof Scalar ? compareScalars(a, b) : undefined;
  if (order !== undefined) return order;
  const [x, y] = [numberOf(a), numberOf(b)];
  if (x !== undefined && y !== undefined) return x < y ? -1 : x > y ? 1 : x >= y ? 0 : Number.NaN;
  const [left, right] =
    sameTypeSequences(a, b) ??
    typeError(say`cannot compare ${safe(typeName(a))} with ${safe(typeName(b))}`, a, b);
  const at = left.findIndex(
    (item, index) => index < right.length && !equals(item, right[index] ?? null),
  );
  return at < 0 ? left.length - right.length : compare(left[at] ?? null, right[at] ?? null);
}

export function sortedBy<T>(items: T[], keyOf: (item: T) => Value, isReversed = false): T[] {
  return items.toSorted((a, b) => compare(keyOf(a), keyOf(b)) * (isReversed ? -1 : 1));
}

export function contains(container: Value, item: Value): boolean {
  if (container instanceof Dict) return lookUp(container, item) !== undefined;
  if (typeof container !== 'string')
    return iterate(container).some((each) => each === item || equals(each, item));
  return typeof item === 'string'
    ? container.includes(item)
    : typeError(say`cannot look for ${safe(typeName(item))} in a str`, item);
}

export const COMPARISONS = {
  '==': equals,
  '!=': (a: Value, b: Value) => !equals(a, b),
  '<': (a: Value, b: Value) => compare(a, b) < 0,
  '<=': (a: Value, b: Value) => compare(a, b) <= 0,
  '>': (a: Value, b: Value) => compare(a, b) > 0,
  '>=': (a: Value, b: Value) => compare(a, b) >= 0,
  in: (a: Value, b: Value) => contains(b, a),
  'not in': (a: Value, b: Value) => !contains(b, a),
};
export type Comparison = keyof typeof COMPARISONS;

/**
 * Makes a numeric operator. Two ints give an exact int if `onInts` returns one; otherwise the
 * result is a float.
 */
function arithmetic(
  symbol: string,
  onFloats: (a: number, b: number) => number,
  onInts?: (a: bigint, b: bigint) => bigint | undefined,
) {
  const divides = '//%'.includes(symbol);
  return (a: Value, b: Value): Value => {
    if (a instanceof Scalar || b instanceof Scalar) {
      const result = decimalArithmetic(symbol, a, b) ?? temporalArithmetic(symbol, a, b);
      if (result !== undefined) return result;
    }
    const [x, y] = [numberOf(a), numberOf(b)];
    if (x === undefined || y === undefined)
      typeError(
        say`cannot work out ${safe(typeName(a))} ${safe(symbol)} ${safe(typeName(b))}`,
        a,
        b,
      );
    if (divides && y === 0) throw new PythonError(say`division by zero`);
    const exact = isInt(a) && isInt(b) ? onInts?.(BigInt(x), BigInt(y)) : undefined;
    return exact === undefined ? new Float(onFloats(Number(x), Number(y))) : int(exact);
  };
}

const intModulo = (a: bigint, b: bigint) => ((a % b) + b) % b;
const floatModulo = (a: number, b: number) =>
  a % b === 0 ? 0 * b : a % b < 0 === b < 0 ? a % b : (a % b) + b;
const LARGEST_EXPONENT = 10_000n;

const sum = arithmetic(
  '+',
  (a, b) => a + b,
  (a, b) => a + b,
);
const product = arithmetic(
  '*',
  (a, b) => a * b,
  (a, b) => a * b,
);

export const ARITHMETIC = {
  '+': (a: Value, b: Value): Value => {
    if (typeof a === 'string' && typeof b === 'string') return a + b;
    const items = sameTypeSequences(a, b)?.flat();
    return items ? sequenceLike(a, items) : sum(a, b);
  },
  '-': arithmetic(
    '-',
    (a, b) => a - b,
    (a, b) => a - b,
  ),
  '*': (a: Value, b: Value): Value => repeated(a, b) ?? repeated(b, a) ?? product(a, b),
  '/': arithmetic('/', (a, b) => a / b),
  '//': arithmetic(
    '//',
    (a, b) => Math.round((a - floatModulo(a, b)) / b),
    (a, b) => (a - intModulo(a, b)) / b,
  ),
  '%': arithmetic('%', floatModulo, intModulo),
  '**': arithmetic(
    '**',
    (a, b) => a ** b,
    (a, b) => (b < 0n || b > LARGEST_EXPONENT ? undefined : a ** b),
  ),
};
export type Arithmetic = keyof typeof ARITHMETIC;

const LONGEST_REPEAT = 10_000_000;

function repeated(value: Value, count: Value): Value | undefined {
  const items = typeof value === 'string' ? value : sequenceOf(value);
  if (items === undefined || !isInt(count)) return undefined;
  const times = Math.max(0, Number(count));
  if (times * Math.max(1, items.length) > LONGEST_REPEAT)
    throw new PythonError(say`the result is too long`);
  return typeof items === 'string'
    ? items.repeat(times)
    : sequenceLike(value, Array<Value[]>(times).fill(items).flat());
}

const sequenceLike = (model: Value, items: Value[]) =>
  model instanceof Tuple ? new Tuple(items) : items;

export function negated(value: Value): Value {
  return value instanceof Float ? new Float(-value.value) : ARITHMETIC['-'](0, value);
}

const SURROGATE = /[\ud800-\udfff]/;

/**
 * Text that can be indexed by code point, as in Python. JavaScript strings are indexed by UTF-16
 * unit.
 */
export function charactersOf(text: string): string | string[] {
  return text !== '' && SURROGATE.test(text) ? [...text] : text;
}

export function lengthOf(value: Value): number {
  if (typeof value === 'string') return charactersOf(value).length;
  if (value instanceof Dict) return value.size;
  if (value instanceof Undefined) return 0;
  return (
    sequenceOf(value)?.length ??
    typeError(say`a value of type ${safe(typeName(value))} has no length`)
  );
}

/** `value[key]`, or undefined if there is none. */
export function itemOf(value: Value, key: Value): Value | undefined {
  if (value instanceof Dict)
    return Array.isArray(key) || key instanceof Dict ? undefined : lookUp(value, key);
  if (!isInt(key)) return undefined;
  return (typeof value === 'string' ? charactersOf(value) : sequenceOf(value))?.at(Number(key));
}

export function sliceOf(value: Value, ...bounds: Value[]): Value {
  const items = typeof value === 'string' ? charactersOf(value) : sequenceOf(value);
  if (items === undefined)
    typeError(say`a value of type ${safe(typeName(value))} cannot be sliced`, value);
  const [start, stop, step = 1] = bounds.map((bound) =>
    bound === null ? undefined : intArgument(bound),
  );
  if (typeof items === 'string' && step === 1) return items.slice(start, stop);
  if (step === 0) throw new PythonError(say`a slice cannot have a step of 0`);
  // Going backwards, the bounds are the mirror image of those going forwards.
  const mirrored = (bound: number | undefined) => (bound === undefined ? undefined : -bound - 1);
  const span =
    step > 0
      ? [...items].slice(start, stop)
      : [...items].reverse().slice(mirrored(start), mirrored(stop));
  const picked = span.filter((_, at) => at % step === 0);
  return typeof value === 'string' ? picked.join('') : sequenceLike(value, picked);
}
