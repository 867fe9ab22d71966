import { LRUCache } from 'lru-cache';
import { toFloat, toInt } from '../../python/numbers.js';
import { compare, contains, itemOf, lengthOf, sliceOf } from '../../python/operators.js';
import { str } from '../../python/printing.js';
import { expand, pythonRegExp, substitute } from '../../python/regex.js';
import { STRING_METHODS } from '../../python/string-methods.js';
import {
  type Builtin,
  Float,
  invoke,
  isMissing,
  NAN,
  NO_KEYWORDS,
  PythonError,
  table,
  textArgument,
  type Value,
} from '../../python/values.js';
import { say } from '../../text/message.js';
import { escapeRegExp } from '../../text/wildcard.js';

const missing: Builtin<Value> = [[], isMissing];
const present: Builtin<Value> = [[], (cell) => !isMissing(cell)];

/** The methods that a query can call on a column, as in `score.isnull()`. */
export const COLUMN_METHODS = table<Builtin<Value>>({
  isnull: missing,
  isna: missing,
  notnull: present,
  notna: present,
  isin: [['values'], (cell, [values = []]) => contains(values, cell)],
  between: [
    ['left', 'right'],
    (cell, [low = null, high = null]) =>
      !isMissing(cell) && compare(cell, low) >= 0 && compare(cell, high) <= 0,
  ],
  fillna: [['value'], (cell, [value = null]) => (isMissing(cell) ? value : cell)],
  astype: [['dtype'], (cell, [type]) => cast(cell, textArgument(type))],
});

export function cast(cell: Value, type: string): Value {
  if (/^(str|string|object)$/.test(type)) return str(cell);
  const number = /^int/i.test(type)
    ? toInt(cell)
    : /^float/i.test(type)
      ? toFloat(cell)
      : undefined;
  if (number === undefined)
    throw new PythonError(say`the value cannot be made into the type ${type}`);
  return /^int/i.test(type) ? number : new Float(Number(number));
}

/** A query's patterns are nearly always constants, which need compiling only once. */
const patterns = new LRUCache<string, RegExp>({ max: 1000 });

function compiled(pattern: string, flags: string): RegExp {
  const expression = patterns.get(`${flags} ${pattern}`) ?? pythonRegExp(pattern, flags);
  patterns.set(`${flags} ${pattern}`, expression);
  return expression;
}

/**
 * Wraps a string method so that a cell that is not text gives the `na` argument, or else a missing
 * value.
 */
function ofText([parameters, method]: Builtin<string>): Builtin<Value> {
  return [
    parameters,
    (cell, args, keywords) =>
      typeof cell === 'string'
        ? method(cell, args, keywords)
        : (args[parameters.indexOf('na')] ?? NAN),
  ];
}

function search(holds: (pattern: string, text: string, flags: string) => boolean): Builtin<Value> {
  return ofText([
    ['pat', 'case', 'flags', 'na', 'regex'],
    (text, [pattern, hasCase, flags, , isRegex]) => {
      if (flags) throw new PythonError(say`flags is not supported in a query`);
      return holds(
        isRegex === false ? escapeRegExp(textArgument(pattern)) : textArgument(pattern),
        text,
        hasCase === false ? 'i' : '',
      );
    },
  ]);
}

function affix(name: string): Builtin<Value> {
  return ofText([
    ['pat', 'na'],
    (text, [pattern = null]) =>
      invoke(STRING_METHODS.get(name) as Builtin<string>, text, [pattern], NO_KEYWORDS),
  ]);
}

/** The methods that a query can call after `.str`, as in `name.str.contains('a')`. */
export const TEXT_METHODS = table<Builtin<Value>>({
  ...Object.fromEntries([...STRING_METHODS].map(([name, method]) => [name, ofText(method)])),
  contains: search((pattern, text, flags) => text.search(compiled(pattern, flags)) >= 0),
  match: search((pattern, text, flags) => text.search(compiled(pattern, flags)) === 0),
  fullmatch: search(
    (pattern, text, flags) =>
      text.search(compiled(pattern.replace(/^(\(\?[a-z]+\))?(.*)$/s, '$1\\A(?:$2)\\Z'), flags)) ===
      0,
  ),
  startswith: affix('startswith'),
  endswith: affix('endswith'),
  len: ofText([[], lengthOf]),
  get: [['i'], (cell, [at = null]) => (isMissing(cell) ? NAN : (itemOf(cell, at) ?? NAN))],
  slice: ofText([
    ['start', 'stop', 'step'],
    (text, [start = null, stop = null, step = null]) => sliceOf(text, start, stop, step),
  ]),
  replace: ofText([
    ['pat', 'repl', 'regex'],
    (text, [pattern, replacement, isRegex]) => {
      const [old, by] = [textArgument(pattern), textArgument(replacement)];
      return isRegex
        ? substitute(text, compiled(old, 'g'), (match) => expand(by, match))
        : text.replaceAll(old, () => by);
    },
  ]),
});
