import type { Expression } from '../../jinja/ast.js';
import { ExpressionParser } from '../../jinja/expression-parser.js';
import { afterSpace, expressionTokenAt, matchAt } from '../../jinja/lexer.js';
import { type Token, TokenStream } from '../../jinja/tokens.js';

/** pandas reads `&` and `|` as `and` and `or`, so they bind more loosely than a comparison. */
const REWRITTEN = new Map<string, Pick<Token, 'kind' | 'text'>>([
  ['&', { kind: 'name', text: 'and' }],
  ['|', { kind: 'name', text: 'or' }],
]);

/** Jinja's other spellings of constants are ordinary names in Python. */
const NAMES = ['true', 'false', 'none'];

/**
 * Parses a pandas query. Apart from its tokens, that is the grammar of a Jinja expression. `~` is
 * parsed as unary `-`, which has its precedence, and `inverts` tells that there was one.
 */
export function parseQuery(text: string): { query: Expression; inverts: boolean } {
  const tokens: Token[] = [];
  let inverts = false;
  for (let at = afterSpace(text, 0); at < text.length; ) {
    const { token, end } = tokenAt(text, at);
    const isInversion = token.kind === 'operator' && token.text === '~';
    if (token.kind === 'name' && NAMES.includes(token.text)) token.kind = 'column';
    tokens.push(isInversion ? { ...token, text: '-' } : token);
    inverts ||= isInversion;
    at = afterSpace(text, end);
  }
  const stream = new TokenStream([...tokens, { kind: 'end', text: '', at: text.length }]);
  const query = new ExpressionParser(stream).or();
  return stream.peek().kind === 'end'
    ? { query, inverts }
    : stream.unexpected('"and", "or" or a comparison such as "=="');
}

function tokenAt(text: string, at: number): { token: Token; end: number } {
  const rewritten = REWRITTEN.get(text.charAt(at));
  if (rewritten) return { token: { ...rewritten, at }, end: at + 1 };
  const quoted = matchAt(/`([^`]*)`|r'([^']*)'|r"([^"]*)"/y, text, at);
  if (!quoted) return expressionTokenAt(text, at);
  const [whole, column, single, double] = quoted;
  return {
    token: {
      kind: column === undefined ? 'string' : 'column',
      text: column ?? single ?? double ?? '',
      at,
    },
    end: at + whole.length,
  };
}
