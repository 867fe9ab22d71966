import type { ConfigNode } from '../../config/node.js';
import { type HouseRuleId, isBuiltInRule, type Rule } from '../../findings/rules.js';
import { type Json, LongNumber } from '../../json/value.js';
import { didYouMean } from '../../text/nearest.js';
import { compareMoments, FORMATS, toRegExp } from './formats.js';
import { faultAt } from './schema-files.js';
import type { Labels } from './subschema.js';

/** Reads a keyword's value, or refuses it with its line. */
type Reader<T = Json> = (node: ConfigNode, keyword: string) => T;

export function mustBe(node: ConfigNode, keyword: string, what: string, hint?: string): never {
  throw faultAt(node.origin, `${keyword} must be ${what}.`, hint);
}

const NUMBER = /^-?((0|[1-9]\d*)(\.\d+)?|\.\d+)(e[+-]?\d+)?$/i;

/** Only a plain decimal is a number, and only true and false are booleans. So `2025-08-25` and `007` are text. */
export function literal({ value, isPlain }: ConfigNode): Json {
  if (Array.isArray(value)) return value.map(literal);
  if (value instanceof Map)
    return Object.fromEntries([...value].map(([name, member]) => [name, literal(member)]));
  if (value === null || !isPlain) return value;
  if (/^(true|false)$/i.test(value)) return value.toLowerCase() === 'true';
  if (!NUMBER.test(value)) return value;
  const isLong = /^-?\d+$/.test(value) && !Number.isSafeInteger(Number(value));
  return isLong ? new LongNumber(value) : Number(value);
}

export const text: Reader<string> = (node, keyword) =>
  typeof node.value === 'string'
    ? node.value
    : mustBe(node, keyword, 'text', 'Put it in single quotes if it holds one of : # [ {');

export const list: Reader<ConfigNode[]> = (node, keyword) =>
  Array.isArray(node.value) ? node.value : mustBe(node, keyword, 'a list', 'Write it as [a, b].');

export const filledList: Reader<ConfigNode[]> = (node, keyword) =>
  list(node, keyword).length > 0 ? list(node, keyword) : mustBe(node, keyword, 'a list with items');

function numberThat(what: string, fits: (number: number) => boolean): Reader {
  return (node, keyword) => {
    const value = literal(node);
    const isNumber = typeof value === 'number' || value instanceof LongNumber;
    if (isNumber && fits(Number(value))) return value;
    const isDate = /^\d{4}-\d\d/.test(String(value));
    const hint = isDate ? 'For a date, use formatMinimum or formatMaximum.' : undefined;
    return mustBe(node, keyword, `${what}, without quotes`, hint);
  };
}

const number = numberThat('a number', Number.isFinite);
const count = numberThat('a whole number of 0 or more', (n) => Number.isInteger(n) && n >= 0);

function choice(node: ConfigNode, keyword: string, choices: string[]): string {
  const word = node.value === null ? 'null' : text(node, keyword);
  if (choices.includes(word)) return word;
  const hint = didYouMean(word, choices) ?? `Use one of ${choices.join(', ')}.`;
  throw faultAt(node.origin, `"${word}" is not a known ${keyword}.`, hint);
}

const TYPES = ['string', 'number', 'integer', 'boolean', 'object', 'array', 'null'];

export function ensurePattern(pattern: string, origin: string): string {
  try {
    toRegExp(pattern);
    return pattern;
  } catch {
    const hint = 'Check its brackets and backslashes.';
    throw faultAt(origin, `${pattern} is not a regular expression.`, hint);
  }
}

const moment: Reader = (node, keyword) => {
  const limit = text(node, keyword);
  if (/^\d{4}-|^\d\d:/.test(limit) && compareMoments(limit, limit) === 0) return limit;
  return mustBe(
    node,
    keyword,
    'a date or time such as 2025-08-25, 08:30:00 or 2025-08-25T08:30:00Z',
  );
};

export const FORMAT_LIMITS = [
  'formatMinimum',
  'formatMaximum',
  'formatExclusiveMinimum',
  'formatExclusiveMaximum',
];

const each = (keywords: string[], read: Reader) => keywords.map((name) => [name, read] as const);

/** The keywords that test a value. */
export const ASSERTIONS = new Map<string, Reader>([
  [
    'type',
    (node, keyword) =>
      (Array.isArray(node.value) ? filledList(node, keyword) : [node]).map((type) =>
        choice(type, keyword, TYPES),
      ),
  ],
  ['const', literal],
  ['enum', (node, keyword) => filledList(node, keyword).map(literal)],
  ['format', (node, keyword) => choice(node, keyword, Object.keys(FORMATS))],
  ['pattern', (node, keyword) => ensurePattern(text(node, keyword), node.origin)],
  ['multipleOf', numberThat('a number above 0', (n) => n > 0)],
  [
    'uniqueItems',
    (node, keyword) =>
      typeof literal(node) === 'boolean' ? literal(node) : mustBe(node, keyword, 'true or false'),
  ],
  ...each(['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'], number),
  ...each(['minLength', 'maxLength', 'minItems', 'maxItems'], count),
  ...each(['minProperties', 'maxProperties', 'minContains', 'maxContains'], count),
  ...each(FORMAT_LIMITS, moment),
]);

function ruleId(node: ConfigNode): Rule {
  const id = text(node, 'id');
  if (id === 'house-rule') return id;
  if (!/^[a-z\d][\w.-]*$/i.test(id)) {
    const hint = "Write one such as needs-middle-name. A schema's address belongs in $id.";
    return mustBe(node, 'id', 'made of letters, digits, dots and dashes', hint);
  }
  // An id that ends in -unchecked would count its records as unchecked.
  if (isBuiltInRule(id.toLowerCase()) || id.endsWith('-unchecked') || id in Object.prototype)
    throw faultAt(node.origin, `the id ${id} is reserved.`, 'Choose another.');
  return id as HouseRuleId;
}

const oneLine: Reader<string> = (node, keyword) => text(node, keyword).trim().replace(/\s+/g, ' ');

/** The keywords with which a schema labels its breaches. Each may also start with `x-`. */
export const LABELS = new Map<string, Reader<Labels>>([
  ['id', (node) => ({ id: ruleId(node) })],
  ['message', (node, keyword) => ({ message: oneLine(node, keyword) })],
  ['hint', (node, keyword) => ({ hint: oneLine(node, keyword) })],
  ['description', (node, keyword) => ({ description: oneLine(node, keyword) })],
  [
    'severity',
    (node, keyword) => ({
      severity: choice(node, keyword, ['error', 'warning']) === 'error' ? 'error' : 'warning',
    }),
  ],
]);

/** These change no verdict. */
export const ANNOTATIONS = [
  ...['$id', '$anchor', '$comment', 'title', 'default', 'examples', 'deprecated', 'nullable'],
  ...['readOnly', 'writeOnly', 'contentEncoding', 'contentMediaType', 'contentSchema'],
];
