import { TemplateError, type Token } from './tokens.js';

const OPENING = /\{([{%#])([-+]?)/g;
const RAW = /\{%[-+]?\s*raw\s*(-?)%\}/y;
const END_RAW = /\{%([-+]?)\s*endraw\s*([-+]?)%\}/g;
const END_COMMENT = /(-?)#\}/g;
const SPACE = /\s*/y;

const DIGITS = '\\d+(?:_\\d+)*';
const TOKEN_PATTERNS: [Token['kind'], RegExp][] = [
  ['float', new RegExp(`(?<!\\.)${DIGITS}(?:(?:\\.${DIGITS})?e[+-]?${DIGITS}|\\.${DIGITS})`, 'iy')],
  ['integer', /0x[\da-f]+|0o[0-7]+|0b[01]+|[1-9](?:_?\d)*|0+/iy],
  ['name', /[\p{ID_Start}_]\p{ID_Continue}*/uy],
  ['string', /'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"/sy],
  ['operator', /\*\*|\/\/|[=!<>]=|[-+*/%~[\](){}<>=.:|,]/y],
];

export function matchAt(expression: RegExp, text: string, at: number): RegExpExecArray | null {
  expression.lastIndex = at;
  return expression.exec(text);
}

export function afterSpace(text: string, at: number): number {
  return at + (matchAt(SPACE, text, at)?.[0].length ?? 0);
}

/** Cuts a template into text and the tokens of its tags, applying `-` whitespace control. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let at = 0;

  function addText(end: number, trimsEnd: boolean): void {
    const text = trimsEnd ? source.slice(at, end).trimEnd() : source.slice(at, end);
    if (text) tokens.push({ kind: 'text', text, at });
  }

  function skipPast(closing: RegExpExecArray, trimsAfter: boolean): void {
    at = closing.index + closing[0].length;
    if (trimsAfter) at = afterSpace(source, at);
  }

  function readTag(opening: RegExpExecArray): void {
    const [open, close] = opening[1] === '{' ? ['{{', '}}'] : ['{%', '%}'];
    const closing = opening[1] === '{' ? /(-?)\}\}/y : /([-+]?)%\}/y;
    tokens.push({ kind: 'open', text: open, at: opening.index });
    at = opening.index + opening[0].length;
    // Inside brackets, }} ends two dicts and not the tag.
    for (let depth = 0; ; ) {
      at = afterSpace(source, at);
      const end = depth <= 0 ? matchAt(closing, source, at) : null;
      if (end) {
        tokens.push({ kind: 'close', text: close, at });
        skipPast(end, end[1] === '-');
        return;
      }
      if (at >= source.length)
        throw new TemplateError(`this ${open} is never closed`, opening.index);
      const { token, end: next } = expressionTokenAt(source, at);
      if (token.kind === 'operator')
        depth += Number('([{'.includes(token.text)) - Number(')]}'.includes(token.text));
      tokens.push(token);
      at = next;
    }
  }

  for (let opening = matchAt(OPENING, source, 0); opening; opening = matchAt(OPENING, source, at)) {
    addText(opening.index, opening[2] === '-');
    const raw = matchAt(RAW, source, opening.index);
    if (raw) {
      skipPast(raw, raw[1] === '-');
      const end = matchAt(END_RAW, source, at) ?? unclosed('{% raw %}', raw.index);
      addText(end.index, end[1] === '-');
      skipPast(end, end[2] === '-');
    } else if (opening[1] === '#') {
      const end =
        matchAt(END_COMMENT, source, opening.index + opening[0].length) ??
        unclosed('comment', opening.index);
      skipPast(end, end[1] === '-');
    } else {
      readTag(opening);
    }
  }
  addText(source.length, false);
  return [...tokens, { kind: 'end', text: '', at: source.length }];
}

function unclosed(what: string, at: number): never {
  throw new TemplateError(`this ${what} is never closed`, at);
}

/** One token of an expression. */
export function expressionTokenAt(source: string, at: number): { token: Token; end: number } {
  for (const [kind, expression] of TOKEN_PATTERNS) {
    const written = matchAt(expression, source, at)?.[0];
    if (written === undefined) continue;
    const text = kind === 'string' ? unescaped(written.slice(1, -1)) : written;
    return { token: { kind, text, at }, end: at + written.length };
  }
  const character = source.charAt(at);
  throw new TemplateError(
    `"'`.includes(character) ? 'this string is never closed' : `unexpected character ${character}`,
    at,
  );
}

const ESCAPES = new Map(
  Object.entries({
    n: '\n',
    r: '\r',
    t: '\t',
    a: '\x07',
    b: '\b',
    f: '\f',
    v: '\v',
    '\n': '',
    '\\': '\\',
    "'": "'",
    '"': '"',
  }),
);

/** As in Python, a backslash that starts no escape stays. */
function unescaped(text: string): string {
  return text.replace(
    /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|U(000[\da-fA-F]{5})|([0-7]{1,3})|(.))/gs,
    (whole, x, u, wide, octal, other) => {
      if (other) return ESCAPES.get(other) ?? whole;
      return String.fromCodePoint(
        octal ? Number.parseInt(octal, 8) : Number.parseInt(x ?? u ?? wide, 16),
      );
    },
  );
}
