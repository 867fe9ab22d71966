import { safe, say } from '../text/message.js';
import { lookUp } from './misses.js';
import { equals, itemOf, sortedBy } from './operators.js';
import { repr } from './printing.js';
import { STRING_METHODS } from './string-methods.js';
import {
  type Builtin,
  Callable,
  Dict,
  Float,
  Instance,
  intArgument,
  invoke,
  isTruthy,
  iterate,
  type Keywords,
  PythonError,
  REST,
  Tuple,
  table,
  typeError,
  typeName,
  Undefined,
  type Value,
} from './values.js';

/** For a method that changes its subject and, as in Python, gives None. */
function mutating<Subject>(
  parameters: string[],
  change: (...args: Parameters<Builtin<Subject>[1]>) => unknown,
): Builtin<Subject> {
  return [
    parameters,
    (subject, args, keywords) => {
      change(subject, args, keywords);
      return null;
    },
  ];
}

function indexIn(items: Value[], wanted: Value = null): number {
  const at = items.findIndex((item) => equals(item, wanted));
  return at >= 0 ? at : typeError(say`the value is not in the list`);
}

const SEQUENCE_METHODS: Record<string, Builtin<Value[]>> = {
  index: [['value'], (items, [wanted]) => indexIn(items, wanted)],
  count: [
    ['value'],
    (items, [wanted = null]) => items.filter((item) => equals(item, wanted)).length,
  ],
};
const TUPLE_METHODS = table(SEQUENCE_METHODS);

const LIST_METHODS = table<Builtin<Value[]>>({
  ...SEQUENCE_METHODS,
  append: mutating(['object'], (items, [item = null]) => items.push(item)),
  extend: mutating(['iterable'], (items, [more = null]) => items.push(...iterate(more))),
  insert: mutating(['index', 'object'], (items, [at, item = null]) =>
    items.splice(intArgument(at), 0, item),
  ),
  remove: mutating(['value'], (items, [wanted]) => items.splice(indexIn(items, wanted), 1)),
  clear: mutating([], (items) => items.splice(0)),
  reverse: mutating([], (items) => items.reverse()),
  sort: mutating(['reverse'], (items, [reverse = false]) =>
    Object.assign(
      items,
      sortedBy(items, (item) => item, isTruthy(reverse)),
    ),
  ),
  copy: [[], (items) => [...items]],
  pop: [
    ['index'],
    (items, [at = -1]) => {
      if (itemOf(items, at) === undefined) throw new PythonError(say`there is no such item to pop`);
      return items.splice(intArgument(at), 1)[0] ?? null;
    },
  ],
});

export function pairsOf(dict: Dict): Tuple[] {
  return dict.entries().map(([key, value]) => new Tuple([key, value]));
}

/** What `dict(...)` and `update(...)` take: a dict or pairs, and keywords. */
export function entriesFrom(source: Value | undefined, keywords: Keywords): [Value, Value][] {
  const pair = (item: Value): [Value, Value] => {
    const [key = null, value = null, ...rest] = iterate(item);
    return rest.length === 0 ? [key, value] : typeError(say`each item must be a pair`);
  };
  return [
    ...(source instanceof Dict ? source.entries() : iterate(source ?? []).map(pair)),
    ...keywords,
  ];
}

const orElse = (found: Value | undefined, fallback: Value = null) =>
  found === undefined ? fallback : found;

const DICT_METHODS = table<Builtin<Dict>>({
  get: [['key', 'default'], (dict, [key = null, fallback]) => orElse(lookUp(dict, key), fallback)],
  items: [[], pairsOf],
  keys: [[], (dict) => dict.keys()],
  values: [[], (dict) => dict.entries().map(([, value]) => value)],
  copy: [[], (dict) => new Dict(dict.entries())],
  clear: mutating([], (dict) => dict.keys().map((key) => dict.delete(key))),
  update: mutating([REST], (dict, [source], keywords) =>
    entriesFrom(source, keywords).map((entry) => dict.set(...entry)),
  ),
  setdefault: [
    ['key', 'default'],
    (dict, [key = null, fallback]) => {
      dict.set(key, orElse(dict.get(key), fallback));
      return orElse(dict.get(key));
    },
  ],
  pop: [
    ['key', 'default'],
    (dict, [key = null, fallback]) => {
      const found = dict.get(key);
      if (found === undefined && fallback === undefined)
        throw new PythonError(say`the dict has no key ${repr(key)}`);
      dict.delete(key);
      return orElse(found, fallback);
    },
  ],
});

const FLOAT_METHODS = table<Builtin<Float>>({
  is_integer: [[], ({ value }) => Number.isInteger(value)],
});

function bound<Subject>(
  methods: ReadonlyMap<string, Builtin<Subject>>,
  subject: Subject,
  name: string,
): Callable | undefined {
  const method = methods.get(name);
  return (
    method && new Callable((positional, keywords) => invoke(method, subject, positional, keywords))
  );
}

/**
 * Python's `value.name`. Only listed methods and attributes are found, never a JavaScript property.
 */
export function attributeOf(value: Value, name: string): Value | undefined {
  if (typeof value === 'string') return bound(STRING_METHODS, value, name);
  if (Array.isArray(value)) return bound(LIST_METHODS, value, name);
  if (value instanceof Dict) return bound(DICT_METHODS, value, name);
  if (value instanceof Instance) return value.attribute(name);
  if (value instanceof Tuple)
    return bound(TUPLE_METHODS, value.items, name) ?? value.items[value.names?.indexOf(name) ?? -1];
  return value instanceof Float ? bound(FLOAT_METHODS, value, name) : undefined;
}

/** Jinja's `value.name`, which falls back on an item. */
export function dot(value: Value, name: string): Value {
  if (value instanceof Undefined) value.fail();
  const attribute = attributeOf(value, name);
  const found = attribute === undefined ? itemOf(value, name) : attribute;
  return found === undefined
    ? new Undefined(say`the attribute ${name} of this ${safe(typeName(value))}`)
    : found;
}

/** Jinja's `value[key]`, which falls back on an attribute. */
export function subscript(value: Value, key: Value): Value {
  if (value instanceof Undefined) value.fail();
  const item = itemOf(value, key);
  const found = item === undefined && typeof key === 'string' ? attributeOf(value, key) : item;
  return found === undefined
    ? new Undefined(say`that item of this ${safe(typeName(value))}`)
    : found;
}

export function call(callee: Value, positional: Value[], keywords: Keywords): Value {
  return callee instanceof Callable
    ? callee.call(positional, keywords)
    : typeError(say`a ${safe(typeName(callee))} cannot be called`, callee);
}
