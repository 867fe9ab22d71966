import type {
  Application,
  Expression,
  MacroDefinition,
  Statement,
  StatementBody,
  Target,
} from './ast.js';
import { CONSTANTS, ExpressionParser } from './expression-parser.js';
import { tokenize } from './lexer.js';
import { TemplateError, TokenStream } from './tokens.js';

export function parseTemplate(source: string): Statement[] {
  return new StatementParser(new TokenStream(tokenize(source))).all();
}

class StatementParser {
  private readonly expressions: ExpressionParser;
  /** Where each tag that is still open starts. */
  private readonly open: number[] = [];

  constructor(private readonly tokens: TokenStream) {
    this.expressions = new ExpressionParser(tokens);
  }

  all(): Statement[] {
    const statements: Statement[] = [];
    while (this.tokens.peek().kind !== 'end') statements.push(this.statement());
    return statements;
  }

  private statement(): Statement {
    const { tokens } = this;
    const { kind, text, at } = tokens.next();
    if (kind === 'text') return { kind, text, at };
    this.open.push(at);
    const body: StatementBody =
      text === '{{' ? { kind: 'output', value: this.expressions.tuple() } : this.tag();
    tokens.expect(text === '{{' ? '}}' : '%}');
    this.open.pop();
    return { ...body, at };
  }

  private tag(): StatementBody {
    const { at } = this.tokens.peek();
    const name = this.tokens.name();
    switch (name) {
      case 'if':
        return this.conditional();
      case 'for':
        return this.loop();
      case 'set':
        return this.assignment();
      case 'with':
        return this.scoped();
      case 'macro':
        return { kind: 'macro', ...this.macro(this.tokens.name(), this.parameters(), 'endmacro') };
      case 'call':
        return this.callBlock();
      case 'filter':
        return {
          kind: 'capture',
          target: undefined,
          filters: this.filters(),
          body: this.block('endfilter'),
        };
      case 'include':
        return this.include();
      case 'import':
        return this.importModule();
      case 'from':
        return this.importNames();
      default: {
        const isStray = /^(end|elif$|else$)/.test(name);
        throw new TemplateError(
          isStray ? `{% ${name} %} does not belong here` : `the tag {% ${name} %} is not supported`,
          at,
        );
      }
    }
  }

  /**
   * Parses the body of the current tag, up to one of `endTags`. The end tag's name is left unread.
   */
  private until(...endTags: string[]): Statement[] {
    const { tokens } = this;
    tokens.takes(':');
    tokens.expect('%}');
    const body: Statement[] = [];
    while (!(tokens.sees('{%') && endTags.some((name) => tokens.sees(name, 1)))) {
      if (tokens.peek().kind === 'end')
        throw new TemplateError(`this tag has no {% ${endTags.at(-1)} %}`, this.open.at(-1) ?? 0);
      body.push(this.statement());
    }
    tokens.next();
    return body;
  }

  private block(endTag: string): Statement[] {
    const body = this.until(endTag);
    this.tokens.next();
    return body;
  }

  private conditional(): StatementBody {
    const test = this.expressions.tuple();
    const body = this.until('elif', 'else', 'endif');
    const { text, at } = this.tokens.next();
    if (text === 'elif')
      return { kind: 'if', test, body, otherwise: [{ ...this.conditional(), at }] };
    return { kind: 'if', test, body, otherwise: text === 'else' ? this.block('endif') : [] };
  }

  private loop(): StatementBody {
    const { tokens, expressions } = this;
    const target = this.target();
    tokens.expect('in');
    const items = expressions.tuple(() => expressions.or());
    const test = tokens.takes('if') ? expressions.expression() : undefined;
    if (tokens.sees('recursive'))
      throw new TemplateError('recursive loops are not supported', tokens.peek().at);
    const body = this.until('else', 'endfor');
    const otherwise = tokens.next().text === 'else' ? this.block('endfor') : [];
    return { kind: 'for', target, items, test, body, otherwise };
  }

  private assignment(): StatementBody {
    const target = this.target();
    if (this.tokens.takes('=')) return { kind: 'set', target, value: this.expressions.tuple() };
    return {
      kind: 'capture',
      target,
      filters: this.tokens.takes('|') ? this.filters() : [],
      body: this.block('endset'),
    };
  }

  private scoped(): StatementBody {
    const assignments: [Target, Expression][] = [];
    while (!this.tokens.sees('%}')) {
      if (assignments.length > 0) this.tokens.expect(',');
      const target = this.target();
      this.tokens.expect('=');
      assignments.push([target, this.expressions.expression()]);
    }
    return { kind: 'with', assignments, body: this.block('endwith') };
  }

  private target(): Target {
    const { tokens } = this;
    const single = (): Target => {
      if (tokens.takes('(')) {
        const inner = this.target();
        tokens.expect(')');
        return inner;
      }
      if (CONSTANTS.has(tokens.peek().text)) tokens.unexpected('a name that can be assigned to');
      const name = tokens.name();
      return tokens.takes('.')
        ? { kind: 'attribute', namespace: name, name: tokens.name() }
        : { kind: 'name', name };
    };
    const first = single();
    const items = [first];
    while (tokens.takes(',')) items.push(single());
    return items.length > 1 ? { kind: 'tuple', items } : first;
  }

  private filters(): Application[] {
    const filters = [this.expressions.filter()];
    while (this.tokens.takes('|')) filters.push(this.expressions.filter());
    return filters;
  }

  private parameters(): MacroDefinition['parameters'] {
    const { tokens } = this;
    tokens.expect('(');
    return tokens.listUntil(')', () => ({
      name: tokens.name(),
      fallback: tokens.takes('=') ? this.expressions.expression() : undefined,
    }));
  }

  private macro(
    name: string,
    parameters: MacroDefinition['parameters'],
    endTag: string,
  ): MacroDefinition {
    return { name, parameters, body: this.block(endTag) };
  }

  private callBlock(): StatementBody {
    const parameters = this.tokens.sees('(') ? this.parameters() : [];
    const call = this.expressions.expression();
    if (call.kind !== 'call') this.tokens.unexpected('a call');
    return { kind: 'call', call, caller: this.macro('caller', parameters, 'endcall') };
  }

  private include(): StatementBody {
    const file = this.expressions.expression();
    return {
      kind: 'include',
      file,
      isOptional: this.tokens.takes('ignore', 'missing'),
      withContext: this.context(true),
    };
  }

  private importModule(): StatementBody {
    const file = this.expressions.expression();
    this.tokens.expect('as');
    return {
      kind: 'import',
      file,
      names: [[undefined, this.tokens.name()]],
      withContext: this.context(false),
    };
  }

  private importNames(): StatementBody {
    const { tokens } = this;
    const file = this.expressions.expression();
    tokens.expect('import');
    const names: [string, string][] = [];
    do {
      const name = tokens.name();
      names.push([name, tokens.takes('as') ? tokens.name() : name]);
    } while (tokens.takes(','));
    return { kind: 'import', file, names, withContext: this.context(false) };
  }

  private context(usual: boolean): boolean {
    return (
      this.tokens.takes('with', 'context') || (!this.tokens.takes('without', 'context') && usual)
    );
  }
}
