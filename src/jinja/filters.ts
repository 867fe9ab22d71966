import { attributeOf, pairsOf, subscript } from '../python/methods.js';
import {
  ARITHMETIC,
  compare,
  equals,
  itemOf,
  lengthOf,
  sliceOf,
  sortedBy,
} from '../python/operators.js';
import { str } from '../python/printing.js';
import {
  type Arguments,
  type Builtin,
  Dict,
  intArgument,
  invoke,
  isTruthy,
  iterate,
  type Keywords,
  PythonError,
  REST,
  Tuple,
  table,
  textArgument,
  typeError,
  Undefined,
  type Value,
} from '../python/values.js';
import { say } from '../text/message.js';
import { SCALAR_FILTERS } from './scalar-filters.js';
import { TESTS } from './tests.js';

/** Reads an `attribute` argument such as `score.0`, and folds letter case unless asked not to. */
function getter(
  attribute: Value = null,
  isCaseSensitive: Value = true,
  fallback: Value = null,
): (item: Value) => Value {
  const steps =
    attribute === null
      ? []
      : str(attribute)
          .split('.')
          .map((step) => (/^\d+$/.test(step) ? Number(step) : step));
  return (item) => {
    const found = steps.reduce<Value>(subscript, item);
    const value = found instanceof Undefined && fallback !== null ? fallback : found;
    return typeof value === 'string' && !isTruthy(isCaseSensitive) ? value.toLowerCase() : value;
  };
}

/** Calls a filter or a test that is named by the first of the arguments. */
function byName(
  builtins: ReadonlyMap<string, Builtin<Value>>,
  [name, ...rest]: Arguments,
  keywords: Keywords,
) {
  const builtin = builtins.get(textArgument(name));
  if (!builtin) throw new PythonError(say`${String(name)} is not a supported filter or test`);
  return (item: Value) =>
    invoke(
      builtin,
      item,
      rest.map((each) => each ?? null),
      keywords,
    );
}

function selecting(keeps: boolean, byAttribute: boolean): Builtin<Value> {
  return [
    [REST],
    (items, args, keywords) => {
      const read = getter(byAttribute ? args[0] : null);
      const rest = args.slice(Number(byAttribute));
      const test = rest.length > 0 ? byName(TESTS, rest, keywords) : (item: Value) => item;
      return iterate(items ?? []).filter((item) => isTruthy(test(read(item))) === keeps);
    },
  ];
}

function map(items: Value, args: Arguments, keywords: Keywords): Value {
  if (args.length > 0) return iterate(items ?? []).map(byName(FILTERS, args, keywords));
  return iterate(items ?? []).map(getter(keywords.get('attribute'), true, keywords.get('default')));
}

function extreme(sign: number): Builtin<Value> {
  return [
    ['case_sensitive', 'attribute'],
    (items, [isCaseSensitive = false, attribute]) => {
      const keyOf = getter(attribute, isCaseSensitive);
      const all = iterate(items);
      return all.length === 0
        ? EMPTY
        : all.reduce((best, item) => (compare(keyOf(item), keyOf(best)) * sign > 0 ? item : best));
    },
  ];
}

function sort(
  items: Value,
  [isReversed = false, isCaseSensitive = false, attribute = null]: Arguments,
): Value {
  const getters = (attribute === null ? [null] : str(attribute).split(',')).map((name) =>
    getter(name, isCaseSensitive),
  );
  return sortedBy(
    iterate(items),
    (item) => getters.map((read) => read(item)),
    isTruthy(isReversed),
  );
}

function unique(items: Value, [isCaseSensitive = false, attribute]: Arguments): Value {
  const keyOf = getter(attribute, isCaseSensitive);
  const firsts = new Dict();
  for (const item of iterate(items))
    if (firsts.get(keyOf(item)) === undefined) firsts.set(keyOf(item), item);
  return firsts.entries().map(([, item]) => item);
}

function groupBy(items: Value, [attribute, fallback, isCaseSensitive = false]: Arguments): Value {
  const keyOf = getter(attribute, isCaseSensitive, fallback);
  const groups: Value[][] = [];
  for (const item of sortedBy(iterate(items), keyOf)) {
    const last = groups.at(-1);
    if (last && equals(keyOf(last[0] ?? null), keyOf(item))) last.push(item);
    else groups.push([item]);
  }
  return groups.map(
    (group) =>
      new Tuple([getter(attribute, true, fallback)(group[0] ?? null), group], ['grouper', 'list']),
  );
}

function batch(items: Value, [count, filler = null]: Arguments): Value {
  const [all, size] = [iterate(items), Math.max(1, intArgument(count))];
  const batches = Array.from({ length: Math.ceil(all.length / size) }, (_, at) =>
    all.slice(at * size, (at + 1) * size),
  );
  return filler === null
    ? batches
    : batches.map((each) => [...each, ...Array<Value>(size - each.length).fill(filler)]);
}

const EMPTY = new Undefined(say`an item of an empty list`);
const dictOf = (value: Value) =>
  value instanceof Dict ? value : typeError(say`this filter needs a dict`, value);

function itemAt(index: number): Builtin<Value> {
  return [
    [],
    (items) => {
      const item = itemOf(iterate(items), index);
      return item === undefined ? EMPTY : item;
    },
  ];
}

/** Jinja's filters, by the name that follows `|`. */
export const FILTERS: ReadonlyMap<string, Builtin<Value>> = table<Builtin<Value>>({
  ...SCALAR_FILTERS,
  length: [[], lengthOf],
  count: [[], lengthOf],
  list: [[], (items) => [...iterate(items)]],
  first: itemAt(0),
  last: itemAt(-1),
  random: [
    [],
    (value, ...rest) =>
      itemAt(Math.floor(Math.random() * iterate(value).length))[1](value, ...rest),
  ],
  join: [
    ['d', 'attribute'],
    (items, [separator = '', attribute]) =>
      iterate(items).map(getter(attribute)).map(str).join(str(separator)),
  ],
  reverse: [
    [],
    (items) =>
      typeof items === 'string' ? sliceOf(items, null, null, -1) : iterate(items).toReversed(),
  ],
  sum: [
    ['attribute', 'start'],
    (items, [attribute, start = 0]) =>
      iterate(items)
        .map(getter(attribute))
        .reduce<Value>((a, b) => ARITHMETIC['+'](a, b), start),
  ],
  min: extreme(-1),
  max: extreme(1),
  sort: [['reverse', 'case_sensitive', 'attribute'], sort],
  unique: [['case_sensitive', 'attribute'], unique],
  groupby: [['attribute', 'default', 'case_sensitive'], groupBy],
  batch: [['linecount', 'fill_with'], batch],
  map: [[REST], map],
  select: selecting(true, false),
  reject: selecting(false, false),
  selectattr: selecting(true, true),
  rejectattr: selecting(false, true),
  items: [[], (value) => (value instanceof Undefined ? [] : pairsOf(dictOf(value)))],
  dictsort: [
    ['case_sensitive', 'by', 'reverse'],
    (value, [isCaseSensitive = false, by, isReversed = false]) =>
      sortedBy(
        pairsOf(dictOf(value)),
        getter(by === 'value' ? 1 : 0, isCaseSensitive),
        isTruthy(isReversed),
      ),
  ],
  attr: [
    ['name'],
    (value, [name]) =>
      attributeOf(value, textArgument(name)) ?? new Undefined(say`the attribute ${String(name)}`),
  ],
});
