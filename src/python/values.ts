import { WordedError } from '../errors.js';
import { safe, say, type Wording } from '../text/message.js';

/**
 * Python's values. A JavaScript number or bigint is always an int, since `2` and `2.0` print
 * differently. Templates can reach only these, and never a property of the host.
 */
export type Value =
  | string
  | number
  | bigint
  | boolean
  | null
  | Float
  | Value[]
  | Tuple
  | Dict
  | Undefined
  | Instance
  | Callable;

export class Float {
  constructor(readonly value: number) {}
}

/** What pandas puts where a value is missing. */
export const NAN = new Float(Number.NaN);

export class Tuple {
  constructor(
    readonly items: Value[],
    /** The items of a named tuple are attributes too. */
    readonly names?: string[],
  ) {}
}

/** Jinja's stand-in for what does not exist. It prints as nothing, and most other uses fail. */
export class Undefined {
  constructor(private readonly name: Wording) {}

  fail(): never {
    throw new PythonError(say`${this.name} is undefined`);
  }
}

/** An object with attributes, such as `loop`. */
export abstract class Instance {
  abstract readonly type: string;
  abstract attribute(name: string): Value | undefined;
}

/** A date, a duration or a decimal: a value of a cell that JavaScript has no type for. */
export abstract class Scalar extends Instance {
  /** Python's `str`. */
  abstract readonly text: string;
  abstract readonly repr: string;
  /** Text that is equal for equal values of one `type`, and sorts as they do. */
  abstract readonly sortKey: string;

  get number(): number | bigint | undefined {
    return undefined;
  }

  get isZero(): boolean {
    return false;
  }
}

export class Namespace extends Instance {
  readonly type = 'Namespace';

  constructor(readonly attributes: Map<string, Value>) {
    super();
  }

  attribute(name: string): Value | undefined {
    return this.attributes.get(name);
  }
}

export type Keywords = ReadonlyMap<string, Value>;
export const NO_KEYWORDS: Keywords = new Map();

export class Callable {
  constructor(readonly call: (positional: Value[], keywords: Keywords) => Value) {}
}

/** Keeps insertion order. As in Python, the keys 1, 1.0 and True are one, and "1" is another. */
export class Dict {
  private readonly map = new Map<unknown, [Value, Value]>();
  /** Whether any key that was ever set is not text. */
  hasTypedKey = false;

  constructor(entries: Iterable<readonly [Value, Value]> = []) {
    for (const [key, value] of entries) this.set(key, value);
  }

  get size(): number {
    return this.map.size;
  }

  get(key: Value): Value | undefined {
    return this.map.get(hashOf(key))?.[1];
  }

  set(key: Value, value: Value): void {
    if (typeof key !== 'string') this.hasTypedKey = true;
    const hash = hashOf(key);
    this.map.set(hash, [this.map.get(hash)?.[0] ?? key, value]);
  }

  delete(key: Value): void {
    this.map.delete(hashOf(key));
  }

  entries(): [Value, Value][] {
    return [...this.map.values()];
  }

  keys(): Value[] {
    return this.entries().map(([key]) => key);
  }
}

function hashOf(key: Value): unknown {
  if (typeof key === 'string' || typeof key === 'number') return key;
  if (typeof key === 'boolean') return Number(key);
  if (key instanceof Float) return key.value;
  if (key instanceof Scalar) return key.number ?? `\ud800${key.type}${key.sortKey}`;
  if (key instanceof Undefined) return Undefined;
  if (Array.isArray(key) || key instanceof Dict)
    throw new PythonError(say`a ${safe(typeName(key))} cannot be a key`);
  if (!(key instanceof Tuple)) return key;
  // The lone surrogate keeps a tuple's hash from colliding with a string key.
  return `\ud800${JSON.stringify(key.items.map(hashOf).map((hash) => `${typeof hash}${String(hash)}`))}`;
}

/** An error that Python would raise. The code that catches it adds the file and line. */
export class PythonError extends WordedError {}

export function typeName(value: Value): string {
  if (typeof value === 'string') return 'str';
  if (typeof value === 'number' || typeof value === 'bigint') return 'int';
  if (typeof value === 'boolean') return 'bool';
  if (value === null) return 'None';
  if (Array.isArray(value)) return 'list';
  return value instanceof Instance ? value.type : value.constructor.name.toLowerCase();
}

/**
 * Throws a type error. If an operand is undefined, the error names it instead, since that is nearly
 * always the cause.
 */
export function typeError(message: Wording, ...operands: Value[]): never {
  for (const operand of operands) if (operand instanceof Undefined) operand.fail();
  throw new PythonError(message);
}

export function isTruthy(value: Value): boolean {
  if (typeof value !== 'object' || value === null) return !!value;
  if (value instanceof Float) return value.value !== 0;
  if (value instanceof Dict) return value.size > 0;
  if (value instanceof Scalar) return !value.isZero;
  return !(value instanceof Undefined) && sequenceOf(value)?.length !== 0;
}

export function isMissing(value: Value): boolean {
  return value === null || (value instanceof Float && Number.isNaN(value.value));
}

export function isInt(value: Value): value is number | bigint | boolean {
  return typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
}

/** Undefined for anything but a number. */
export function numberOf(value: Value): number | bigint | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  if (typeof value === 'boolean') return Number(value);
  if (value instanceof Float) return value.value;
  return value instanceof Scalar ? value.number : undefined;
}

/** Makes a Python int: a number, or a bigint where a number would lose digits. */
export function int(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function sequenceOf(value: Value): Value[] | undefined {
  return Array.isArray(value) ? value : value instanceof Tuple ? value.items : undefined;
}

export function iterate(value: Value): Value[] {
  if (typeof value === 'string') return [...value];
  if (value instanceof Dict) return value.keys();
  if (value instanceof Undefined) return [];
  return (
    sequenceOf(value) ?? typeError(say`cannot loop over a value of type ${safe(typeName(value))}`)
  );
}

export function textArgument(value: Value | undefined): string {
  return typeof value === 'string'
    ? value
    : typeError(say`expected a str, not ${safe(typeName(value ?? null))}`, value ?? null);
}

export function intArgument(value: Value | undefined): number {
  if (value !== undefined && isInt(value)) return Number(value);
  return typeError(say`expected an int, not ${safe(typeName(value ?? null))}`, value ?? null);
}

export type Arguments = (Value | undefined)[];

/** A built-in method or filter: its parameters' names, and what it does to its subject. */
export type Builtin<Subject> = [
  parameters: string[],
  run: (subject: Subject, args: Arguments, keywords: Keywords) => Value,
];

/** The parameter name that takes any number of arguments, and leaves keywords to the function. */
export const REST = '*';

export function invoke<Subject>(
  [parameters, run]: Builtin<Subject>,
  subject: Subject,
  positional: Value[],
  keywords: Keywords,
): Value {
  if (parameters[0] === REST) return run(subject, positional, keywords);
  if (positional.length > parameters.length) throw new PythonError(say`too many arguments`);
  if (keywords.size === 0) return run(subject, positional, keywords);
  const args: Arguments = [...positional];
  for (const [name, value] of keywords) {
    if (!parameters.includes(name)) throw new PythonError(say`there is no argument named ${name}`);
    args[parameters.indexOf(name)] = value;
  }
  return run(subject, args, keywords);
}

/**
 * Makes a lookup table. It is a Map so that a name from a template cannot reach Object's prototype.
 */
export function table<T>(entries: Record<string, T>): ReadonlyMap<string, T> {
  return new Map(Object.entries(entries));
}
