import { ARITHMETIC, COMPARISONS, equals } from '../python/operators.js';
import { str } from '../python/printing.js';
import { STRING_METHODS } from '../python/string-methods.js';
import {
  type Builtin,
  Callable,
  Dict,
  Float,
  invoke,
  NO_KEYWORDS,
  numberOf,
  sequenceOf,
  table,
  Undefined,
  type Value,
} from '../python/values.js';

const is = (test: (value: Value) => boolean): Builtin<Value> => [[], test];
const against = (test: (a: Value, b: Value) => boolean): Builtin<Value> => [
  ['other'],
  (value, [other = null]) => test(value, other),
];
const remainderIs = (value: Value, divisor: Value, remainder: number) =>
  equals(ARITHMETIC['%'](value, divisor), remainder);
const isContainer = (value: Value) =>
  typeof value === 'string' ||
  value instanceof Dict ||
  value instanceof Undefined ||
  !!sequenceOf(value);

function asText(method: string): Builtin<Value> {
  const builtin = STRING_METHODS.get(method) as Builtin<string>;
  return [[], (value) => invoke(builtin, str(value), [], NO_KEYWORDS)];
}

/** Jinja's tests, by the name that follows `is`. */
export const TESTS = table<Builtin<Value>>({
  defined: is((value) => !(value instanceof Undefined)),
  undefined: is((value) => value instanceof Undefined),
  none: is((value) => value === null),
  true: is((value) => value === true),
  false: is((value) => value === false),
  boolean: is((value) => typeof value === 'boolean'),
  string: is((value) => typeof value === 'string'),
  number: is((value) => numberOf(value) !== undefined),
  integer: is((value) => typeof value === 'number' || typeof value === 'bigint'),
  float: is((value) => value instanceof Float),
  mapping: is((value) => value instanceof Dict),
  sequence: is(isContainer),
  iterable: is(isContainer),
  callable: is((value) => value instanceof Callable || value instanceof Undefined),
  lower: asText('islower'),
  upper: asText('isupper'),
  odd: is((value) => remainderIs(value, 2, 1)),
  even: is((value) => remainderIs(value, 2, 0)),
  divisibleby: against((value, divisor) => remainderIs(value, divisor, 0)),
  sameas: against((a, b) => a === b),
  ...Object.fromEntries(Object.entries(COMPARISONS).map(([name, test]) => [name, against(test)])),
  eq: against(equals),
  equalto: against(equals),
  ne: against(COMPARISONS['!=']),
  lt: against(COMPARISONS['<']),
  lessthan: against(COMPARISONS['<']),
  le: against(COMPARISONS['<=']),
  gt: against(COMPARISONS['>']),
  greaterthan: against(COMPARISONS['>']),
  ge: against(COMPARISONS['>=']),
});
