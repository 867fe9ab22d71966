/** An error in a template or a query, at a position in its text. */
export class TemplateError extends Error {
  constructor(
    message: string,
    readonly at: number,
  ) {
    super(message);
  }
}

export interface Token {
  /** `open` and `close` are a tag's delimiters. A `column` is a name in backticks, in a query. */
  kind:
    | 'text'
    | 'open'
    | 'close'
    | 'name'
    | 'column'
    | 'string'
    | 'integer'
    | 'float'
    | 'operator'
    | 'end';
  text: string;
  at: number;
}

/** Tokens with a read position. */
export class TokenStream {
  private position = 0;

  /** The last token must be `end`. */
  constructor(private readonly tokens: Token[]) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)] as Token;
  }

  next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  /** Whether a keyword, an operator or a delimiter comes next. */
  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return (
      token.text === text &&
      token.kind !== 'string' &&
      token.kind !== 'text' &&
      token.kind !== 'column'
    );
  }

  /** Consumes the given tokens if they all come next, in order. Returns whether they did. */
  takes(...texts: string[]): boolean {
    const isNext = texts.every((text, ahead) => this.sees(text, ahead));
    if (isNext) this.position += texts.length;
    return isNext;
  }

  expect(text: string): void {
    if (!this.takes(text)) this.unexpected(`"${text}"`);
  }

  name(): string {
    return this.peek().kind === 'name' ? this.next().text : this.unexpected('a name');
  }

  /** Parses comma-separated items up to a closing bracket. A trailing comma is allowed. */
  listUntil<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.takes(closer)) {
      items.push(item());
      if (!this.sees(closer)) this.expect(',');
    }
    return items;
  }

  unexpected(wanted: string): never {
    const { kind, text, at } = this.peek();
    throw new TemplateError(
      `expected ${wanted} but found ${kind === 'end' ? 'the end' : `"${text.slice(0, 30)}"`}`,
      at,
    );
  }
}
