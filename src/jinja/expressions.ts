import { percentFormat } from '../python/formatting.js';
import { call, dot, subscript } from '../python/methods.js';
import { ARITHMETIC, COMPARISONS, negated, sliceOf } from '../python/operators.js';
import { str } from '../python/printing.js';
import {
  type Builtin,
  Dict,
  invoke,
  isTruthy,
  type Keywords,
  NO_KEYWORDS,
  Tuple,
  Undefined,
  type Value,
} from '../python/values.js';
import { say } from '../text/message.js';
import { nearest } from '../text/nearest.js';
import type { Application, CallArguments, Expression } from './ast.js';
import { FILTERS } from './filters.js';
import type { Evaluate, Frame, Scope } from './scope.js';
import { TESTS } from './tests.js';
import { TemplateError } from './tokens.js';

const NO_ELSE = new Undefined(say`the value of an inline if without else`);
const NO_ARGUMENTS: Value[] = [];

/** Turns an expression into a closure. No template text ever becomes JavaScript source. */
export function compileExpression(node: Expression, scope: Scope): Evaluate {
  const compile = (inner: Expression) => compileExpression(inner, scope);
  switch (node.kind) {
    case 'constant': {
      const { value } = node;
      return () => value;
    }
    case 'name':
      return scope.reader(node.name);
    case 'list':
      return compileAll(node.items, scope);
    case 'tuple': {
      const items = compileAll(node.items, scope);
      return (frame) => new Tuple(items(frame));
    }
    case 'dict': {
      const entries = node.entries.map(([key, value]) => [compile(key), compile(value)] as const);
      return (frame) => new Dict(entries.map(([key, value]) => [key(frame), value(frame)]));
    }
    case 'attribute': {
      const [subject, name] = [compile(node.subject), node.name];
      return (frame) => dot(subject(frame), name);
    }
    case 'item': {
      const [subject, key] = [compile(node.subject), compile(node.key)];
      const index = node.key.kind === 'constant' ? node.key.value : undefined;
      if (typeof index !== 'number') return (frame) => subscript(subject(frame), key(frame));
      return (frame) => {
        const value = subject(frame);
        return (Array.isArray(value) ? value[index] : undefined) ?? subscript(value, index);
      };
    }
    case 'slice': {
      const [subject, bounds] = [compile(node.subject), compileAll(node.bounds, scope)];
      return (frame) => sliceOf(subject(frame), ...bounds(frame));
    }
    case 'call': {
      const [callee, { positional, keywords }] = [
        compile(node.callee),
        compileArguments(node, scope),
      ];
      return (frame) => call(callee(frame), positional(frame), keywords(frame));
    }
    case 'filter':
    case 'test': {
      const [subject, apply] = [compile(node.subject), compileApplication(node.kind, node, scope)];
      return (frame) => apply(subject(frame), frame);
    }
    case 'not':
    case 'negative': {
      const subject = compile(node.subject);
      return node.kind === 'not'
        ? (frame) => !isTruthy(subject(frame))
        : (frame) => negated(subject(frame));
    }
    case 'and':
    case 'or': {
      const [left, right, stopsAt] = [compile(node.left), compile(node.right), node.kind === 'or'];
      return (frame) => {
        const value = left(frame);
        return isTruthy(value) === stopsAt ? value : right(frame);
      };
    }
    case '~': {
      const [left, right] = [compile(node.left), compile(node.right)];
      return (frame) => str(left(frame)) + str(right(frame));
    }
    case 'arithmetic': {
      const [left, right] = [compile(node.left), compile(node.right)];
      const operate = node.operator === '%' ? formatOrModulo : ARITHMETIC[node.operator];
      return (frame) => operate(left(frame), right(frame));
    }
    case 'comparison':
      return compileComparison(
        compile(node.first),
        node.rest.map(([operator, right]) => ({
          holds: COMPARISONS[operator],
          right: compile(right),
        })),
      );
    case 'conditional': {
      const [test, ifTrue, ifFalse] = [
        compile(node.test),
        compile(node.ifTrue),
        node.ifFalse && compile(node.ifFalse),
      ];
      return (frame) =>
        isTruthy(test(frame)) ? ifTrue(frame) : ifFalse ? ifFalse(frame) : NO_ELSE;
    }
  }
}

function formatOrModulo(left: Value, right: Value): Value {
  return typeof left === 'string' ? percentFormat(left, right) : ARITHMETIC['%'](left, right);
}

/** `a < b < c` means `a < b and b < c`. */
export function compileComparison<Input>(
  first: (input: Input) => Value,
  links: { holds: (a: Value, b: Value) => boolean; right: (input: Input) => Value }[],
): (input: Input) => boolean {
  const [only] = links;
  if (only && links.length === 1) {
    const { holds, right } = only;
    return (input) => holds(first(input), right(input));
  }
  return (input) => {
    let left = first(input);
    for (const { holds, right } of links) {
      const value = right(input);
      if (!holds(left, value)) return false;
      left = value;
    }
    return true;
  };
}

function compileAll(nodes: Expression[], scope: Scope): (frame: Frame) => Value[] {
  const items = nodes.map((node) => compileExpression(node, scope));
  return (frame) => {
    // The array is allocated at its full size, which is faster than growing it.
    const values: Value[] = new Array(items.length);
    for (let at = 0; at < items.length; at++) values[at] = (items[at] as Evaluate)(frame);
    return values;
  };
}

export function compileArguments({ positional, keywords }: CallArguments, scope: Scope) {
  const named = keywords.map(([name, value]) => [name, compileExpression(value, scope)] as const);
  return {
    positional: compileAll(positional, scope),
    keywords: (frame: Frame): Keywords =>
      named.length === 0
        ? NO_KEYWORDS
        : new Map(named.map(([name, value]) => [name, value(frame)])),
  };
}

export function compileApplication(
  kind: 'filter' | 'test',
  node: Application,
  scope: Scope,
): (subject: Value, frame: Frame) => Value {
  const builtins: ReadonlyMap<string, Builtin<Value>> = kind === 'filter' ? FILTERS : TESTS;
  const builtin = builtins.get(node.name);
  const { positional, keywords } = compileArguments(node, scope);
  if (builtin && node.positional.length + node.keywords.length === 0) {
    const [, run] = builtin;
    return (subject) => run(subject, NO_ARGUMENTS, NO_KEYWORDS);
  }
  if (builtin)
    return (subject, frame) => invoke(builtin, subject, positional(frame), keywords(frame));
  const guess = nearest(node.name, builtins.keys());
  const error = new TemplateError(
    `the ${kind} ${node.name} is not supported${guess ? `, but ${guess} is` : ''}`,
    node.at,
  );
  // As in Jinja, an unknown filter or test inside an `if` is an error only when it is evaluated.
  if (!scope.isConditional) throw error;
  return () => {
    throw error;
  };
}
