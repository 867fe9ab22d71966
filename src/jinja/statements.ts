import { call, dot } from '../python/methods.js';
import { str } from '../python/printing.js';
import {
  Callable,
  Dict,
  isTruthy,
  iterate,
  Namespace,
  PythonError,
  Tuple,
  textArgument,
  Undefined,
  type Value,
} from '../python/values.js';
import { safe, say } from '../text/message.js';
import type { MacroDefinition, Statement, Target } from './ast.js';
import { compileApplication, compileArguments, compileExpression } from './expressions.js';
import { Loop } from './globals.js';
import { type Context, type Execute, Frame, namesIn, Scope } from './scope.js';
import { TemplateError } from './tokens.js';

/** What statements need from the template that they stand in. */
export interface TemplateHost {
  /** Adds the file and line to an error. */
  locate(error: unknown, at: number): unknown;
  /** Runs another template. Undefined if there is no such file. */
  run(file: string, context: Context): { output: string; exported: Namespace } | undefined;
}

type Of<Kind> = Statement & { kind: Kind };
type Assign = (frame: Frame, value: Value) => void;

const NO_CONTEXT: Context = { get: () => undefined };

/** Compiles parsed Jinja statements into closures that write to a frame's output. */
export class StatementCompiler {
  constructor(private readonly host: TemplateHost) {}

  /** Compiles statements that have a variable scope of their own. */
  block(statements: Statement[], scope: Scope): Execute {
    const enter = scope.declareAll(statements);
    const run = this.sequence(statements, scope);
    return (frame) => {
      enter(frame);
      run(frame);
    };
  }

  private sequence(statements: Statement[], scope: Scope): Execute {
    const steps = statements.map((statement) => this.statement(statement, scope));
    return (frame) => {
      let index = 0;
      try {
        for (; index < steps.length; index++) (steps[index] as Execute)(frame);
      } catch (error) {
        throw this.host.locate(error, statements[index]?.at ?? 0);
      }
    };
  }

  private statement(node: Statement, scope: Scope): Execute {
    switch (node.kind) {
      case 'text': {
        const [text, at] = [node.text.replace(/\r\n?/g, '\n'), node.at];
        return (frame) => {
          frame.trace?.(frame.output.length, at, text.length);
          frame.output += text;
        };
      }
      case 'output':
        return output(node, scope);
      case 'set': {
        const [value, assign] = [
          compileExpression(node.value, scope),
          assigner(node.target, scope),
        ];
        return (frame) => assign(frame, value(frame));
      }
      case 'macro': {
        const [define, slot] = [this.macro(node, scope), scope.slotOf(node.name)];
        return (frame) => {
          frame.slots[slot] = define(frame);
        };
      }
      case 'if':
        return scope.conditionally(() => this.conditional(node, scope));
      case 'for':
        return this.loop(node, scope);
      case 'capture':
        return this.capture(node, scope);
      case 'with':
        return this.scoped(node, scope);
      case 'call':
        return this.callBlock(node, scope);
      case 'include':
        return this.include(node, scope);
      case 'import':
        return this.imports(node, scope);
    }
  }

  private conditional(node: Of<'if'>, scope: Scope): Execute {
    const test = compileExpression(node.test, scope);
    const [body, otherwise] = [
      this.sequence(node.body, scope),
      this.sequence(node.otherwise, scope),
    ];
    return (frame) => (isTruthy(test(frame)) ? body(frame) : otherwise(frame));
  }

  private loop(node: Of<'for'>, scope: Scope): Execute {
    const source = compileExpression(node.items, scope);
    const inner = new Scope(scope);
    const assign = assigner(node.target, inner);
    if (namesIn(node.target).includes('loop'))
      throw new TemplateError('loop cannot be the name of a loop variable', node.at);
    const test = node.test && compileExpression(node.test, inner);
    const slot = inner.slotOf('loop');
    const [body, otherwise] = [
      this.block(node.body, inner),
      this.block(node.otherwise, new Scope(scope)),
    ];
    const passes = (frame: Frame, item: Value) => {
      assign(frame, item);
      return !test || isTruthy(test(frame));
    };
    return (frame) => {
      const all = iterate(source(frame));
      const items = test ? all.filter((item) => passes(frame, item)) : all;
      const loop = new Loop(items);
      frame.slots[slot] = loop;
      for (; loop.index < items.length; loop.index++) {
        assign(frame, items[loop.index] ?? null);
        body(frame);
      }
      if (items.length === 0) otherwise(frame);
    };
  }

  private capture(node: Of<'capture'>, scope: Scope): Execute {
    const body = this.block(node.body, new Scope(scope));
    const filters = node.filters.map((filter) => compileApplication('filter', filter, scope));
    const assign: Assign = node.target
      ? assigner(node.target, scope)
      : (frame, value) => write(frame, str(value));
    return (frame) => {
      const { output, trace } = frame;
      Object.assign(frame, { output: '', trace: undefined });
      body(frame);
      const captured = filters.reduce<Value>((value, filter) => filter(value, frame), frame.output);
      Object.assign(frame, { output, trace });
      assign(frame, captured);
    };
  }

  private scoped(node: Of<'with'>, scope: Scope): Execute {
    const inner = new Scope(scope);
    const assignments = node.assignments.map(
      ([target, value]) => [assigner(target, inner), compileExpression(value, scope)] as const,
    );
    const body = this.block(node.body, inner);
    return (frame) => {
      for (const [assign, value] of assignments) assign(frame, value(frame));
      body(frame);
    };
  }

  private macro(
    { name, parameters, body }: MacroDefinition,
    scope: Scope,
  ): (frame: Frame) => Callable {
    const inner = new Scope(scope, true);
    const slots = parameters.map((parameter) => inner.slotOf(parameter.name));
    const [caller = 0, varargs = 0, kwargs = 0] = ['caller', 'varargs', 'kwargs'].map((special) =>
      inner.slotOf(special),
    );
    const fallbacks = parameters.map(({ name: missing, fallback }) =>
      compileExpression(
        fallback ?? { kind: 'constant', value: new Undefined(safe(missing)) },
        inner,
      ),
    );
    const run = this.block(body, inner);
    // A parameter with one of the special names is an ordinary one.
    const isOwn = (special: string) => parameters.some((parameter) => parameter.name === special);
    const [takesVarargs, takesKwargs] = ['varargs', 'kwargs'].map(
      (special) => inner.reads(special) && !isOwn(special),
    );
    if (
      inner.reads('caller') &&
      parameters.some((each) => each.name === 'caller' && !each.fallback)
    )
      throw new PythonError(say`the parameter caller of the macro ${safe(name)} needs a default`);
    return (definedIn) =>
      new Callable((positional, keywords) => {
        const frame = new Frame(definedIn.context, definedIn);
        const unusedKeywords = new Map(keywords);
        for (const [index, parameter] of parameters.entries()) {
          const given =
            index < positional.length ? positional[index] : unusedKeywords.get(parameter.name);
          if (index >= positional.length) unusedKeywords.delete(parameter.name);
          frame.slots[slots[index] ?? 0] =
            given === undefined ? (fallbacks[index]?.(frame) ?? null) : given;
        }
        if (!isOwn('caller')) frame.slots[caller] = unusedKeywords.get('caller') ?? NO_CALLER;
        if (inner.reads('caller')) unusedKeywords.delete('caller');
        const isTooMany = positional.length > parameters.length && !takesVarargs;
        if (isTooMany || (unusedKeywords.size > 0 && !takesKwargs))
          throw new PythonError(say`the macro ${safe(name)} does not take these arguments`);
        if (takesVarargs) frame.slots[varargs] = new Tuple(positional.slice(parameters.length));
        if (takesKwargs) frame.slots[kwargs] = new Dict(unusedKeywords);
        run(frame);
        return frame.output;
      });
  }

  private callBlock(node: Of<'call'>, scope: Scope): Execute {
    const [callee, define] = [
      compileExpression(node.call.callee, scope),
      this.macro(node.caller, scope),
    ];
    const { positional, keywords } = compileArguments(node.call, scope);
    return (frame) =>
      write(
        frame,
        str(
          call(
            callee(frame),
            positional(frame),
            new Map([...keywords(frame), ['caller', define(frame)]]),
          ),
        ),
      );
  }

  private include(node: Of<'include'>, scope: Scope): Execute {
    const load = this.loader(node, scope);
    return (frame) => write(frame, load(frame, node.isOptional)?.output ?? '');
  }

  private imports(node: Of<'import'>, scope: Scope): Execute {
    const load = this.loader(node, scope);
    const names = node.names.map(([name, alias]) => ({ name, slot: scope.slotOf(alias) }));
    return (frame) => {
      const exported = load(frame, false)?.exported ?? null;
      for (const { name, slot } of names)
        frame.slots[slot] = name === undefined ? exported : dot(exported, name);
    };
  }

  private loader(node: Of<'include' | 'import'>, scope: Scope) {
    const file = compileExpression(node.file, scope);
    return (frame: Frame, isOptional: boolean) => {
      const name = textArgument(file(frame));
      const result = this.host.run(name, node.withContext ? scope.asContext(frame) : NO_CONTEXT);
      if (!result && !isOptional) throw new PythonError(say`the template ${name} does not exist`);
      return result;
    };
  }
}

const NO_CALLER = new Undefined(say`caller`);

function output(node: Of<'output'>, scope: Scope): Execute {
  const evaluate = compileExpression(node.value, scope);
  const name = node.value.kind === 'name' ? node.value.name : undefined;
  return (frame) => {
    const value = evaluate(frame);
    if (typeof value === 'string') return write(frame, value);
    if (name && value instanceof Undefined) frame.context.onUndefined?.(name);
    write(frame, str(value));
  };
}

function write(frame: Frame, text: string): void {
  frame.output += text;
}

function assigner(target: Target, scope: Scope): Assign {
  if (target.kind === 'name') {
    const slot = scope.slotOf(target.name);
    return (frame, value) => {
      frame.slots[slot] = value;
    };
  }
  if (target.kind === 'attribute') {
    const read = scope.reader(target.namespace);
    return (frame, value) => {
      const namespace = read(frame);
      if (!(namespace instanceof Namespace))
        throw new PythonError(say`${safe(target.namespace)} is not a namespace()`);
      namespace.attributes.set(target.name, value);
    };
  }
  const parts = target.items.map((item) => assigner(item, scope));
  return (frame, value) => {
    const items = iterate(value);
    if (items.length !== parts.length)
      throw new PythonError(
        say`cannot unpack ${safe(items.length)} values into ${safe(parts.length)} names`,
      );
    for (let index = 0; index < parts.length; index++)
      (parts[index] as Assign)(frame, items[index] ?? null);
  };
}
