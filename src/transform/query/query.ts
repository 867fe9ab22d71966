import type { Expression } from '../../jinja/ast.js';
import { compileComparison } from '../../jinja/expressions.js';
import {
  ARITHMETIC,
  COMPARISONS,
  type Comparison,
  contains,
  itemOf,
  negated,
  sliceOf,
} from '../../python/operators.js';
import {
  invoke,
  isMissing,
  NAN,
  PythonError,
  sequenceOf,
  Tuple,
  typeName,
  type Value,
} from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';
import type { Row } from '../engine/row.js';
import { cellAt, positionOf } from '../engine/table.js';
import type { Options } from '../project/options.js';
import { COLUMN_METHODS, TEXT_METHODS } from './methods.js';
import { parseQuery } from './parse.js';

type Read = (row: Row) => Value;
type Locate = (column: string) => number;

/** Checks a pandas query now, and binds it to columns later. `options` is where it is written. */
export function compileQuery(
  options: Options,
  text: string,
): (columns: readonly string[]) => (row: Row) => boolean {
  const query = options.compiling(() => parseQuery(text));
  options.compiling(() => compile(query, () => 0));
  return (columns) => {
    const read = compile(query, (name) => positionOf(columns, options, name));
    return (row) => truthOf(read(row));
  };
}

function truthOf(value: Value): boolean {
  if (typeof value === 'boolean' || isMissing(value)) return value === true;
  throw new PythonError(
    say`the query needs true or false here, and has a ${safe(typeName(value))}`,
  );
}

function compile(node: Expression, locate: Locate): Read {
  const part = (child: Expression) => compile(child, locate);
  switch (node.kind) {
    case 'constant':
      return () => node.value;
    case 'name': {
      const position = locate(node.name);
      return (row) => cellAt(row, position);
    }
    case 'list':
    case 'tuple': {
      const items = node.items.map(part);
      return (row) => new Tuple(items.map((item) => item(row)));
    }
    case 'and':
    case 'or': {
      const [left, right] = [part(node.left), part(node.right)];
      return node.kind === 'and'
        ? (row) => truthOf(left(row)) && truthOf(right(row))
        : (row) => truthOf(left(row)) || truthOf(right(row));
    }
    case 'not':
    case 'negative': {
      const subject = part(node.subject);
      const invert = (value: Value) =>
        node.kind === 'not' || typeof value === 'boolean' ? !truthOf(value) : negated(value);
      return (row) => invert(subject(row));
    }
    case 'comparison':
      return compileComparison(
        part(node.first),
        node.rest.map(([operator, right]) => ({ holds: comparison(operator), right: part(right) })),
      );
    case 'arithmetic': {
      const [left, right] = [part(node.left), part(node.right)];
      const apply = (a: Value, b: Value) =>
        isMissing(a) || isMissing(b) ? NAN : ARITHMETIC[node.operator](a, b);
      return (row) => apply(left(row), right(row));
    }
    case 'item':
    case 'slice': {
      const text = part(
        strAccessorSubject(node.subject) ?? unsupported('a subscript that does not follow .str'),
      );
      const keys = (node.kind === 'item' ? [node.key] : node.bounds).map(part);
      const pick = (value: Value, at: Value[]) =>
        node.kind === 'item' ? (itemOf(value, at[0] ?? null) ?? NAN) : sliceOf(value, ...at);
      return (row) =>
        isMissing(text(row))
          ? NAN
          : pick(
              text(row),
              keys.map((key) => key(row)),
            );
    }
    case 'call':
      return compileCall(node, part);
    default:
      return unsupported(
        node.kind === 'attribute' ? `.${node.name} without brackets` : `a ${node.kind}`,
      );
  }
}

function compileCall(node: Expression & { kind: 'call' }, part: (child: Expression) => Read): Read {
  const { callee } = node;
  if (callee.kind !== 'attribute') return unsupported('calling a function');
  const text = strAccessorSubject(callee.subject);
  const methods = text ? TEXT_METHODS : COLUMN_METHODS;
  const method =
    methods.get(callee.name) ??
    unsupported(`the method ${callee.name}`, didYouMean(callee.name, methods.keys()));
  const subject = part(text ?? callee.subject);
  const isType = (argument: Expression) => callee.name === 'astype' && argument.kind === 'name';
  const positional = node.positional.map((argument) =>
    isType(argument) && 'name' in argument ? () => argument.name : part(argument),
  );
  const keywords = node.keywords.map(([name, value]) => [name, part(value)] as const);
  return (row) =>
    invoke(
      method,
      subject(row),
      positional.map((read) => read(row)),
      new Map(keywords.map(([name, read]) => [name, read(row)])),
    );
}

/** The `name` of `name.str`. */
function strAccessorSubject(node: Expression): Expression | undefined {
  return node.kind === 'attribute' && node.name === 'str' ? node.subject : undefined;
}

/**
 * Compares as pandas does: a missing value equals nothing, not even None, and `==` with a list
 * tests membership.
 */
function comparison(operator: Comparison): (a: Value, b: Value) => boolean {
  const isNegative = operator === '!=' || operator === 'not in';
  if (!isNegative && operator !== '==' && operator !== 'in')
    return (a, b) => !isMissing(a) && !isMissing(b) && COMPARISONS[operator](a, b);
  return (a, b) => {
    const [item, list] = sequenceOf(a) ? [b, a] : [a, b];
    const matches = sequenceOf(list)
      ? contains(list, item)
      : !isMissing(a) && COMPARISONS['=='](a, b);
    return matches !== isNegative;
  };
}

function unsupported(what: string, hint?: string): never {
  throw new PythonError(
    say`${safe(what)} is not supported in a query${hint ? say` (${safe(hint)})` : ''}`,
  );
}
