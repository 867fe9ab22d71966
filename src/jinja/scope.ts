import { Callable, Namespace, textArgument, Undefined, type Value } from '../python/values.js';
import { safe } from '../text/message.js';
import type { Statement, Target } from './ast.js';
import { GLOBALS } from './globals.js';

/** The variables that a template is rendered with. */
export interface Context {
  get(name: string): Value | undefined;
  /** Called when a template prints a variable that does not exist, which prints as nothing. */
  onUndefined?(name: string): void;
}

/** Called with the position in the output of each piece of a template's literal text. */
export type Trace = (outputAt: number, sourceAt: number, length: number) => void;

/** The state of one rendering of a template, or of one call of a macro. */
export class Frame {
  output = '';
  readonly slots: Value[] = [];

  constructor(
    readonly context: Context,
    /** For a macro, the frame in which it was defined. */
    readonly parent?: Frame,
    public trace?: Trace,
  ) {}
}

export type Evaluate = (frame: Frame) => Value;
export type Execute = (frame: Frame) => void;

/** Gives each variable a numbered slot when a template is compiled, so none is searched for later. */
export class Scope {
  private readonly slots = new Map<string, number>();
  private readonly namesRead = new Set<string>();
  private openConditions = 0;
  /** Shared by all scopes that live in one frame. */
  private readonly counter: { next: number };

  constructor(
    private readonly outer?: Scope,
    private readonly startsFrame = false,
  ) {
    this.counter = outer && !startsFrame ? outer.counter : { next: 0 };
  }

  /**
   * Makes room for the variables that these statements set. Until it is set, each has the value
   * that its name has outside, which the returned function copies in on entry.
   */
  declareAll(statements: Statement[]): Execute {
    const fresh = [...new Set(statements.flatMap(namesSetBy))].filter(
      (name) => !this.slots.has(name),
    );
    const copies = fresh.map((name) => ({ read: this.reader(name), slot: this.slotOf(name) }));
    return (frame) => {
      for (const { read, slot } of copies) frame.slots[slot] = read(frame);
    };
  }

  slotOf(name: string): number {
    const slot = this.slots.get(name) ?? this.counter.next++;
    this.slots.set(name, slot);
    return slot;
  }

  /** Whether what is being compiled now stands inside an `if`. */
  get isConditional(): boolean {
    return this.openConditions > 0 || !!this.outer?.isConditional;
  }

  conditionally<T>(compile: () => T): T {
    this.openConditions++;
    const compiled = compile();
    this.openConditions--;
    return compiled;
  }

  reads(name: string): boolean {
    return this.namesRead.has(name);
  }

  reader(name: string): Evaluate {
    this.namesRead.add(name);
    const slot = this.slots.get(name);
    if (slot !== undefined) return (frame) => frame.slots[slot] as Value;
    if (!this.outer) return contextReader(name);
    const read = this.outer.reader(name);
    return this.startsFrame ? (frame) => read(frame.parent as Frame) : read;
  }

  /** The variables visible in this scope, as the context of an included template. */
  asContext(frame: Frame): Context {
    return { get: (name) => this.reader(name)(frame) };
  }

  /** The variables of this scope itself, for an importing template. */
  exported(frame: Frame): Namespace {
    return new Namespace(
      new Map([...this.slots].map(([name, slot]) => [name, frame.slots[slot] as Value])),
    );
  }
}

/**
 * Returns V8's shared copy of a name. V8 compares such strings by identity, which speeds up
 * lookups.
 */
export function interned(name: string): string {
  return Object.keys({ [name]: 0 })[0] ?? name;
}

function contextReader(written: string): Evaluate {
  if (written === 'self') return selfOf;
  const name = interned(written);
  const fallback = GLOBALS.get(name) ?? new Undefined(safe(name));
  return ({ context }) => {
    const value = context.get(name);
    return value === undefined ? fallback : value;
  };
}

/**
 * Public earthmover bundles call `self._TemplateReference__context.resolve(name)`, a Jinja
 * internal, to read a column by a computed name.
 */
function selfOf(frame: Frame): Value {
  const resolve = new Callable(([name]) => contextReader(textArgument(name))(frame));
  return new Namespace(
    new Map([['_TemplateReference__context', new Namespace(new Map([['resolve', resolve]]))]]),
  );
}

export function namesIn(target: Target | undefined): string[] {
  if (target?.kind === 'tuple') return target.items.flatMap(namesIn);
  return target?.kind === 'name' ? [target.name] : [];
}

/** An `if` has no scope of its own. Loops, macros and blocks do. */
function namesSetBy(statement: Statement): string[] {
  switch (statement.kind) {
    case 'set':
    case 'capture':
      return namesIn(statement.target);
    case 'macro':
      return [statement.name];
    case 'import':
      return statement.names.map(([, alias]) => alias);
    case 'if':
      return [...statement.body, ...statement.otherwise].flatMap(namesSetBy);
    default:
      return [];
  }
}
