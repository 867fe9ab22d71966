import { type Arithmetic, COMPARISONS, type Comparison } from '../python/operators.js';
import { Float, int, table, type Value } from '../python/values.js';
import type { Application, CallArguments, Expression } from './ast.js';
import type { TokenStream } from './tokens.js';

export const CONSTANTS = table<Value>({
  true: true,
  True: true,
  false: false,
  False: false,
  none: null,
  None: null,
});
const NONE: Expression = { kind: 'constant', value: null };

/**
 * Binary operators from the lowest precedence to the highest. All are left-associative, even `**`.
 */
const BINARY_LEVELS: (Arithmetic | '~')[][] = [['+', '-'], ['~'], ['*', '/', '//', '%'], ['**']];

/** Jinja's expressions, by recursive descent. */
export class ExpressionParser {
  constructor(private readonly tokens: TokenStream) {}

  /** An expression, or several that form a tuple without brackets. */
  tuple(item = () => this.expression()): Expression {
    const first = item();
    if (!this.tokens.sees(',')) return first;
    const items = [first];
    while (this.tokens.takes(',') && this.tokens.peek().kind !== 'close' && !this.tokens.sees(')'))
      items.push(item());
    return { kind: 'tuple', items };
  }

  expression(): Expression {
    let result = this.or();
    while (this.tokens.takes('if')) {
      const test = this.or();
      result = {
        kind: 'conditional',
        test,
        ifTrue: result,
        ifFalse: this.tokens.takes('else') ? this.expression() : undefined,
      };
    }
    return result;
  }

  /** An expression without an inline `if`, which in a `for` belongs to the loop. */
  or(): Expression {
    let left = this.and();
    while (this.tokens.takes('or')) left = { kind: 'or', left, right: this.and() };
    return left;
  }

  filter(): Application {
    const { at } = this.tokens.peek();
    const name = this.tokens.name();
    return {
      name,
      at,
      ...(this.tokens.takes('(') ? this.arguments() : { positional: [], keywords: [] }),
    };
  }

  private and(): Expression {
    let left = this.not();
    while (this.tokens.takes('and')) left = { kind: 'and', left, right: this.not() };
    return left;
  }

  private not(): Expression {
    return this.tokens.takes('not') ? { kind: 'not', subject: this.not() } : this.comparison();
  }

  private comparison(): Expression {
    const first = this.binary(0);
    const rest: [Comparison, Expression][] = [];
    const next = () =>
      (Object.keys(COMPARISONS) as Comparison[]).find((operator) =>
        this.tokens.takes(...operator.split(' ')),
      );
    for (let operator = next(); operator; operator = next()) rest.push([operator, this.binary(0)]);
    return rest.length > 0 ? { kind: 'comparison', first, rest } : first;
  }

  private binary(level: number): Expression {
    const operators = BINARY_LEVELS[level];
    if (!operators) return this.filtered(this.unary());
    let left = this.binary(level + 1);
    const next = () => operators.find((operator) => this.tokens.takes(operator));
    for (let operator = next(); operator; operator = next()) {
      const right = this.binary(level + 1);
      left =
        operator === '~'
          ? { kind: '~', left, right }
          : { kind: 'arithmetic', operator, left, right };
    }
    return left;
  }

  private unary(): Expression {
    if (this.tokens.takes('-')) return { kind: 'negative', subject: this.unary() };
    if (this.tokens.takes('+'))
      return { kind: 'negative', subject: { kind: 'negative', subject: this.unary() } };
    return this.postfix(this.primary());
  }

  private filtered(start: Expression): Expression {
    let subject = start;
    while (true) {
      if (this.tokens.takes('|')) subject = { kind: 'filter', subject, ...this.filter() };
      else if (this.tokens.takes('is', 'not'))
        subject = { kind: 'not', subject: this.test(subject) };
      else if (this.tokens.takes('is')) subject = this.test(subject);
      else return subject;
    }
  }

  /** A test may take one argument without brackets, as in `is divisibleby 3`. */
  private test(subject: Expression): Expression {
    const { tokens } = this;
    const hasBrackets = tokens.sees('(', 1);
    const application = this.filter();
    const startsValue =
      ['name', 'string', 'integer', 'float'].includes(tokens.peek().kind) ||
      tokens.sees('[') ||
      tokens.sees('{');
    if (
      !hasBrackets &&
      startsValue &&
      !['else', 'or', 'and', 'if'].some((word) => tokens.sees(word))
    ) {
      application.positional.push(this.postfix(this.primary()));
    }
    return { kind: 'test', subject, ...application };
  }

  private postfix(start: Expression): Expression {
    const { tokens } = this;
    let subject = start;
    while (true) {
      const { at } = tokens.peek();
      if (tokens.takes('(')) subject = { kind: 'call', callee: subject, ...this.arguments() };
      else if (tokens.takes('[')) subject = this.subscript(subject);
      else if (!tokens.takes('.')) return subject;
      else if (tokens.peek().kind === 'integer')
        subject = { kind: 'item', subject, key: this.primary() };
      else subject = { kind: 'attribute', subject, name: tokens.name(), at };
    }
  }

  private subscript(subject: Expression): Expression {
    const { tokens } = this;
    const bound = () => (tokens.sees(':') || tokens.sees(']') ? NONE : this.expression());
    const first = tokens.sees(':') ? NONE : this.tuple();
    const bounds = [first];
    while (bounds.length < 3 && tokens.takes(':')) bounds.push(bound());
    tokens.expect(']');
    return bounds.length === 1
      ? { kind: 'item', subject, key: first }
      : { kind: 'slice', subject, bounds };
  }

  /** Parses a call's arguments. The opening bracket has already been consumed. */
  private arguments(): CallArguments {
    const { tokens } = this;
    const result: CallArguments = { positional: [], keywords: [] };
    tokens.listUntil(')', () => {
      if (!tokens.sees('=', 1)) return result.positional.push(this.expression());
      const name = tokens.name();
      tokens.next();
      return result.keywords.push([name, this.expression()]);
    });
    return result;
  }

  private primary(): Expression {
    const { tokens } = this;
    if (tokens.takes('['))
      return { kind: 'list', items: tokens.listUntil(']', () => this.expression()) };
    if (tokens.takes('{'))
      return { kind: 'dict', entries: tokens.listUntil('}', () => this.entry()) };
    if (tokens.takes('(', ')')) return { kind: 'tuple', items: [] };
    if (!tokens.takes('(')) return this.atom();
    const inner = this.tuple();
    tokens.expect(')');
    return inner;
  }

  private entry(): [Expression, Expression] {
    const key = this.expression();
    this.tokens.expect(':');
    return [key, this.expression()];
  }

  private atom(): Expression {
    const { tokens } = this;
    const { kind, text, at } = tokens.peek();
    if (!['name', 'column', 'string', 'integer', 'float'].includes(kind))
      tokens.unexpected('a value');
    tokens.next();
    if (kind === 'integer')
      return { kind: 'constant', value: int(BigInt(text.replaceAll('_', ''))) };
    if (kind === 'float')
      return { kind: 'constant', value: new Float(Number(text.replaceAll('_', ''))) };
    if (kind === 'string') {
      let value = text;
      while (tokens.peek().kind === 'string') value += tokens.next().text;
      return { kind: 'constant', value };
    }
    const value = kind === 'name' ? CONSTANTS.get(text) : undefined;
    return value === undefined ? { kind: 'name', name: text, at } : { kind: 'constant', value };
  }
}
