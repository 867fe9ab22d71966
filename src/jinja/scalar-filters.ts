import { Decimal } from '../python/decimal.js';
import { percentFormat } from '../python/formatting.js';
import { parseDecimal, roundHalfEven, toFloat, toInt } from '../python/numbers.js';
import { compare, lengthOf, negated, sliceOf } from '../python/operators.js';
import { str, toJson } from '../python/printing.js';
import { capitalized, centered, replace, splitLines, strip } from '../python/string-methods.js';
import {
  type Arguments,
  type Builtin,
  Dict,
  Float,
  intArgument,
  isInt,
  isTruthy,
  numberOf,
  PythonError,
  REST,
  Tuple,
  typeError,
  typeName,
  Undefined,
  type Value,
} from '../python/values.js';
import { safe, say } from '../text/message.js';

function toIntOr(value: Value, [fallback = 0, base = 10]: Arguments): Value {
  if (value instanceof Undefined) value.fail();
  if (typeof value !== 'string') return toInt(value) ?? fallback;
  if (base !== 10) return inBase(value, intArgument(base)) ?? fallback;
  return toInt(value) ?? toInt(new Float(parseDecimal(value) ?? Number.NaN)) ?? fallback;
}

const BASE_PREFIXES = new Map([
  [2, /^0b/],
  [8, /^0o/],
  [16, /^0x/],
]);

function inBase(text: string, base: number): number | undefined {
  const digits = text
    .trim()
    .toLowerCase()
    .replace(BASE_PREFIXES.get(base) ?? '', '')
    .replace(/^0+(?=.)/, '');
  const number = Number.parseInt(digits, base);
  return number.toString(base) === digits ? number : undefined;
}

function round(value: Value, [precision = 0, method = 'common']: Arguments): Value {
  const number = Number(
    numberOf(value) ?? typeError(say`a ${safe(typeName(value))} cannot be rounded`, value),
  );
  const places = intArgument(precision);
  if (method === 'ceil' || method === 'floor')
    return new Float(Math[method](number * 10 ** places) / 10 ** places + 0);
  if (method !== 'common') throw new PythonError(say`the method must be common, ceil or floor`);
  if (value instanceof Decimal) return value.rounded(places);
  if (!isInt(value)) return new Float(roundHalfEven(number, places));
  return places >= 0 ? (toInt(value) ?? value) : roundHalfEven(number, places) + 0;
}

function truncate(
  value: Value,
  [limit = 255, killsWords = false, end = '...', leeway]: Arguments,
): Value {
  if (lengthOf(value) <= intArgument(limit) + intArgument(leeway ?? 5)) return value;
  const kept = str(sliceOf(value, 0, intArgument(limit) - lengthOf(end)));
  return (isTruthy(killsWords) ? kept : kept.replace(/ [^ ]*$/, '')) + str(end);
}

function indent(value: Value, [width = 4, first = false, blank = false]: Arguments): Value {
  const margin = marginOf(width);
  const indents = (line: string, at: number) =>
    at === 0 ? isTruthy(first) : line !== '' || isTruthy(blank);
  return splitLines(`${str(value)}\n`)
    .map((line, at) => (indents(line, at) ? margin + line : line))
    .join('\n');
}

const marginOf = (width: Value) =>
  typeof width === 'string' ? width : ' '.repeat(intArgument(width));

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  "'": '&#39;',
  '"': '&#34;',
};
const onText = (change: (text: string) => Value): Builtin<Value> => [
  [],
  (value) => change(str(value)),
];
const escaping = onText((text) =>
  text.replace(/[&<>'"]/g, (character) => ENTITIES[character] ?? character),
);

const orDefault: Builtin<Value> = [
  ['default_value', 'boolean'],
  (value, [fallback = '', whenFalse = false]) =>
    value instanceof Undefined || (isTruthy(whenFalse) && !isTruthy(value)) ? fallback : value,
];

function urlEncoded(value: Value): string {
  const encode = (part: Value) =>
    encodeURIComponent(str(part).toWellFormed()).replace(
      /[!'()*]/g,
      (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
    );
  if (!(value instanceof Dict)) return encode(value).replaceAll('%2F', '/');
  return value
    .entries()
    .map((entry) => entry.map(encode).join('=').replaceAll('%20', '+'))
    .join('&');
}

/** The filters for one text or number. */
export const SCALAR_FILTERS: Record<string, Builtin<Value>> = {
  default: orDefault,
  d: orDefault,
  int: [['default', 'base'], toIntOr],
  float: [
    ['default'],
    (value, [fallback = new Float(0)]) => {
      const number = value instanceof Undefined ? value.fail() : toFloat(value);
      return number === undefined ? fallback : new Float(number);
    },
  ],
  abs: [[], (value) => (compare(value, 0) < 0 ? negated(value) : value)],
  round: [['precision', 'method'], round],

  string: onText((text) => text),
  safe: onText((text) => text),
  lower: onText((text) => text.toLowerCase()),
  upper: onText((text) => text.toUpperCase()),
  capitalize: onText(capitalized),
  title: onText((text) => text.replace(/[^-\s({[<]+/g, capitalized)),
  wordcount: onText((text) => text.match(/[\p{L}\p{N}_]+/gu)?.length ?? 0),
  trim: [['chars'], (value, [characters]) => strip(str(value), characters, 'both')],
  replace: [
    ['old', 'new', 'count'],
    (value, [old = '', by = '', count]) => replace(str(value), str(old), str(by), count),
  ],
  center: [['width'], (value, [width = 80]) => centered(str(value), intArgument(width), ' ')],
  truncate: [['length', 'killwords', 'end', 'leeway'], truncate],
  indent: [['width', 'first', 'blank'], indent],
  format: [
    [REST],
    (value, args, keywords) =>
      percentFormat(
        str(value),
        keywords.size > 0 ? new Dict(keywords) : new Tuple(args.map((each) => each ?? null)),
      ),
  ],

  escape: escaping,
  e: escaping,
  forceescape: escaping,
  urlencode: [[], urlEncoded],
  tojson: [
    ['indent'],
    (value, [width = null]) => toJson(value, width === null ? undefined : marginOf(width)),
  ],
};
