import type { CallArguments, Expression } from '../../jinja/ast.js';
import { compileComparison } from '../../jinja/expressions.js';
import { ARITHMETIC, type Comparison, negated } from '../../python/operators.js';
import {
  invoke,
  isMissing,
  NAN,
  PythonError,
  Tuple,
  typeName,
  type Value,
} from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import { didYouMean } from '../../text/nearest.js';
import type { Row } from '../engine/row.js';
import { cellAt, positionOf } from '../engine/table.js';
import type { Options } from '../project/options.js';
import { comparison } from './comparison.js';
import { columnMethods, DATE_METHODS, datePart } from './methods.js';
import { parseQuery } from './parse.js';
import { TEXT_METHODS } from './text-methods.js';

type Read = (row: Row) => Value;
type Compile = (node: Expression) => Read;
type Locate = (column: string) => number;

/** Checks a pandas query now, and binds it to columns later. `options` is where it is written. */
export function compileQuery(
  options: Options,
  text: string,
): (columns: readonly string[]) => (row: Row) => boolean {
  const { query, inverts } = options.compiling(() => parseQuery(text));
  options.compiling(() => compile(query, () => 0, inverts));
  return (columns) => {
    const read = compile(query, (name) => positionOf(columns, options, name), inverts);
    return (row) => truthOf(read(row));
  };
}

function truthOf(value: Value): boolean {
  if (typeof value === 'boolean' || isMissing(value)) return value === true;
  throw new PythonError(
    say`the query needs true or false here, and has a ${safe(typeName(value))}`,
  );
}

function compile(node: Expression, locate: Locate, inverts: boolean): Read {
  const part = (child: Expression) => compile(child, locate, inverts);
  switch (node.kind) {
    case 'constant':
      return () => node.value;
    case 'name': {
      const position = locate(node.name);
      return (row) => cellAt(row, position);
    }
    case 'list':
    case 'tuple': {
      if (!isConstant(node)) unsupported('a column inside a list', 'Put text in quotes.');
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
      // On a number `~` is not `-`, so a query that has one may negate only constants.
      const isLogical = node.kind === 'not' || (inverts && !isConstant(node.subject));
      const invert = (value: Value) => {
        if (isLogical || typeof value === 'boolean') return !truthOf(value);
        return isMissing(value) ? NAN : negated(value);
      };
      return (row) => invert(subject(row));
    }
    case 'comparison':
      return compileComparison(
        part(node.first),
        node.rest.map(([operator, right], at) => ({
          holds: comparisonOf(operator, node.rest[at - 1]?.[1] ?? node.first, right),
          right: part(right),
        })),
      );
    case 'arithmetic':
      return compileArithmetic(node, part);
    case 'item':
    case 'slice': {
      if (!accessorSubject(node.subject, 'str'))
        unsupported('a subscript that does not follow .str');
      const [name, positional] =
        node.kind === 'item' ? ['get', [node.key]] : ['slice', node.bounds];
      return compileCall(
        { kind: 'attribute', subject: node.subject, name, at: 0 },
        { positional, keywords: [] },
        part,
      );
    }
    case 'attribute': {
      const date =
        accessorSubject(node.subject, 'dt') ?? unsupported(`.${node.name} without brackets`);
      const read = part(date);
      return (row) => datePart(read(row), node.name);
    }
    case 'call':
      return compileCall(node.callee, node, part);
    default:
      return unsupported(`a ${node.kind}`);
  }
}

function comparisonOf(operator: Comparison, left: Expression, right: Expression) {
  const side = isList(right) ? 'right' : isList(left) ? 'left' : undefined;
  // pandas would look for the value in the whole of the other column.
  if (operator.endsWith('in') && !side && !isConstant(left) && !isConstant(right))
    unsupported('"in" between two columns', 'Use a join.');
  return comparison(operator, side);
}

function compileArithmetic(node: Expression & { kind: 'arithmetic' }, part: Compile): Read {
  const { operator, left: base } = node;
  // Jinja's grammar groups these otherwise than Python's.
  if (
    operator === '**' &&
    (base.kind === 'negative' || (base.kind === 'arithmetic' && base.operator === '**'))
  )
    unsupported('a power of a negation or of another power');
  const [left, right] = [part(base), part(node.right)];
  return (row) => {
    const [a, b] = [left(row), right(row)];
    if (typeof a === 'boolean' && typeof b === 'boolean')
      unsupported('arithmetic on two conditions', 'Use .astype(int) on each.');
    return isMissing(a) || isMissing(b) ? NAN : ARITHMETIC[operator](a, b);
  };
}

/** The methods whose arguments may be columns. */
const TAKE_COLUMNS = ['between', 'fillna'];

function compileCall(callee: Expression, given: CallArguments, part: Compile): Read {
  if (callee.kind !== 'attribute') return unsupported('calling a function');
  const [text, date] = [
    accessorSubject(callee.subject, 'str'),
    accessorSubject(callee.subject, 'dt'),
  ];
  const methods = text ? TEXT_METHODS : date ? DATE_METHODS : columnMethods();
  const method =
    methods.get(callee.name) ??
    unsupported(`the method ${callee.name}`, didYouMean(callee.name, methods.keys()));
  const subject = part(text ?? date ?? callee.subject);
  const argument = (node: Expression): Read => {
    if (callee.name === 'astype' && node.kind === 'name') return () => node.name;
    if (!isConstant(node) && !TAKE_COLUMNS.includes(callee.name))
      unsupported(`a column as an argument of ${callee.name}`);
    return part(node);
  };
  const positional = given.positional.map(argument);
  const keywords = given.keywords.map(([name, value]) => [name, argument(value)] as const);
  return (row) =>
    invoke(
      method,
      subject(row),
      positional.map((read) => read(row)),
      new Map(keywords.map(([name, read]) => [name, read(row)])),
    );
}

/** The `name` of `name.str` or `name.dt`. */
function accessorSubject(node: Expression, accessor: 'str' | 'dt'): Expression | undefined {
  return node.kind === 'attribute' && node.name === accessor ? node.subject : undefined;
}

const isList = (node: Expression) => node.kind === 'list' || node.kind === 'tuple';

function isConstant(node: Expression): boolean {
  if (node.kind === 'list' || node.kind === 'tuple') return node.items.every(isConstant);
  return node.kind === 'negative' ? isConstant(node.subject) : node.kind === 'constant';
}

function unsupported(what: string, hint?: string): never {
  throw new PythonError(
    say`${safe(what)} is not supported in a query${hint ? say` (${safe(hint)})` : ''}`,
  );
}
