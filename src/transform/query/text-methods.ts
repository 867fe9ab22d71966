import { LRUCache } from 'lru-cache';
import { itemOf, lengthOf, sliceOf } from '../../python/operators.js';
import { expand, pythonRegExp, substitute } from '../../python/regex.js';
import { replace, STRING_METHODS } from '../../python/string-methods.js';
import {
  type Arguments,
  type Builtin,
  Dict,
  intArgument,
  invoke,
  isMissing,
  isTruthy,
  iterate,
  NAN,
  NO_KEYWORDS,
  PythonError,
  sequenceOf,
  table,
  textArgument,
  typeName,
  type Value,
} from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { escapeRegExp } from '../../text/wildcard.js';

/** A query's patterns are constants, which need compiling only once. */
const patterns = new LRUCache<string, RegExp>({ max: 1000 });

function compiled(pattern: string, flags: string): RegExp {
  const expression = patterns.get(`${flags} ${pattern}`) ?? pythonRegExp(pattern, flags);
  patterns.set(`${flags} ${pattern}`, expression);
  return expression;
}

/** What a cell gives that a method cannot take: the `na` argument, a missing value, or an error. */
function instead(cell: Value, na?: Value): Value {
  if (na !== undefined) return na;
  if (isMissing(cell)) return NAN;
  throw new PythonError(
    say`.str needs text, and this is a value of type ${safe(typeName(cell))}; put .astype(str) first`,
  );
}

function ofText([parameters, method]: Builtin<string>): Builtin<Value> {
  return [
    parameters,
    (cell, args, keywords) =>
      typeof cell === 'string'
        ? method(cell, args, keywords)
        : instead(cell, args[parameters.indexOf('na')]),
  ];
}

/** For the methods that also take lists, such as those that `split` makes. */
function ofItems([parameters, method]: Builtin<Value>): Builtin<Value> {
  return [
    parameters,
    (cell, args, keywords) =>
      typeof cell === 'string' || cell instanceof Dict || sequenceOf(cell)
        ? method(cell, args, keywords)
        : instead(cell),
  ];
}

const python = (name: string, text: string, args: Value[]) =>
  invoke(STRING_METHODS.get(name) as Builtin<string>, text, args, NO_KEYWORDS);

function search(holds: (pattern: string, text: string, flags: string) => boolean): Builtin<Value> {
  return ofText([
    ['pat', 'case', 'flags', 'na', 'regex'],
    (text, [pattern, hasCase = true, flags, , isRegex = true]) => {
      if (flags) throw new PythonError(say`flags is not supported in a query`);
      const written = textArgument(pattern);
      return holds(
        isTruthy(isRegex) ? written : escapeRegExp(written),
        text,
        isTruthy(hasCase) ? '' : 'i',
      );
    },
  ]);
}

const affix = (name: string) =>
  ofText([['pat', 'na'], (text, [pattern = null]) => python(name, text, [pattern])]);
const stripping = (name: string) =>
  ofText([['to_strip'], (text, [set = null]) => python(name, text, [set])]);
/** To pandas, `n=0` means all. */
const limitOf = (count: Value) => (count === null ? -1 : intArgument(count) || -1);

/** A separator of several characters is a regular expression, unless `regex` says otherwise. */
function split(
  text: string,
  [pattern = null, count = -1, expands = false, isRegex = null]: Arguments,
): Value {
  if (isTruthy(expands)) throw new PythonError(say`expand is not supported in a query`);
  const limit = limitOf(count);
  if (pattern === null || !(isRegex === null ? lengthOf(pattern) > 1 : isTruthy(isRegex)))
    return python('split', text, [pattern, limit]);
  const matches = [...text.matchAll(compiled(textArgument(pattern), 'g'))];
  const parts: Value[] = [];
  let end = 0;
  for (const match of limit < 0 ? matches : matches.slice(0, limit)) {
    parts.push(text.slice(end, match.index), ...match.slice(1).map((group) => group ?? null));
    end = match.index + match[0].length;
  }
  return [...parts, text.slice(end)];
}

function replaced(
  text: string,
  [pattern, replacement, count = -1, hasCase = null, flags, isRegex]: Arguments,
): Value {
  const [old, by] = [textArgument(pattern), textArgument(replacement)];
  if (flags) throw new PythonError(say`flags is not supported in a query`);
  // pandas 1 takes such a pattern as a regular expression, and pandas 2 as plain text.
  if (isRegex === undefined && old.length > 1 && /[\\^$.*+?()[{|]/.test(old))
    throw new PythonError(say`replace needs regex=True or regex=False for this pattern`);
  const ignoresCase = hasCase !== null && !isTruthy(hasCase);
  if (!isRegex && !ignoresCase) return replace(text, old, by, count);
  const expression = compiled(isRegex ? old : escapeRegExp(old), ignoresCase ? 'gi' : 'g');
  return substitute(
    text,
    expression,
    (match) => expand(by, match),
    Math.max(0, intArgument(count)),
  );
}

/** The methods that mean the same in pandas as in Python. */
const AS_IN_PYTHON =
  /^(is\w+|lower|upper|casefold|capitalize|title|swapcase|[lr]just|center|zfill|r?find|r?index|remove\w+)$/;

/** The methods that a query can call after `.str`, as in `name.str.contains('a')`. */
export const TEXT_METHODS = table<Builtin<Value>>({
  ...Object.fromEntries(
    [...STRING_METHODS]
      .filter(([name]) => AS_IN_PYTHON.test(name))
      .map(([name, method]) => [name, ofText(method)]),
  ),
  contains: search((pattern, text, flags) => text.search(compiled(pattern, flags)) >= 0),
  match: search((pattern, text, flags) => text.search(compiled(pattern, flags)) === 0),
  fullmatch: search(
    (pattern, text, flags) =>
      text.search(compiled(pattern.replace(/^(\(\?[a-z]+\))?(.*)$/s, '$1\\A(?:$2)\\Z'), flags)) ===
      0,
  ),
  count: ofText([
    ['pat'],
    (text, [pattern]) => text.match(compiled(textArgument(pattern), 'g'))?.length ?? 0,
  ]),
  startswith: affix('startswith'),
  endswith: affix('endswith'),
  strip: stripping('strip'),
  lstrip: stripping('lstrip'),
  rstrip: stripping('rstrip'),
  split: ofText([['pat', 'n', 'expand', 'regex'], split]),
  rsplit: ofText([
    ['pat', 'n'],
    (text, [pattern = null, count = -1]) => python('rsplit', text, [pattern, limitOf(count)]),
  ]),
  replace: ofText([['pat', 'repl', 'n', 'case', 'flags', 'regex'], replaced]),
  len: ofItems([[], lengthOf]),
  get: ofItems([['i'], (cell, [at = null]) => itemOf(cell, at) ?? NAN]),
  slice: ofItems([
    ['start', 'stop', 'step'],
    (cell, [start = null, stop = null, step = null]) => sliceOf(cell, start, stop, step),
  ]),
  join: ofItems([
    ['sep'],
    (cell, [separator]) => {
      const items = iterate(cell);
      return items.every((item) => typeof item === 'string')
        ? items.join(textArgument(separator))
        : NAN;
    },
  ]),
});
