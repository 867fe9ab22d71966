/** How far a JSON value reaches, or where it goes wrong. */
export type Scan =
  | { outcome: 'complete'; end: number }
  | { outcome: 'unfinished' | 'invalid' | 'too-deep'; at: number };

type Expecting = 'value' | 'value-or-close' | 'name' | 'name-or-close' | 'colon' | 'comma-or-close';

// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON forbids exactly these in a string
const PLAIN_TEXT = /[^"\\\x00-\x1f]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const UNFINISHED_ESCAPE = /\\(?:u[\da-fA-F]{0,3})?$/y;
const WORD = /[\w.+-]*/y;
const LITERAL = /^(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)$/;

/**
 * Follows JSON's grammar from `start` to the end of one value, building nothing. Unlike
 * JSON.parse it tells text that is cut short from text that is wrong, and stops at a set depth.
 */
export function scanValue(text: string, start: number, maxDepth: number): Scan {
  const closers: string[] = [];
  let expecting: Expecting = 'value';
  let at = start;
  do {
    at = skipSpace(text, at);
    const character = text[at];
    if (character === undefined) return { outcome: 'unfinished', at };

    if (character === closers.at(-1) && expecting.endsWith('close')) {
      closers.pop();
      expecting = 'comma-or-close';
      at++;
    } else if (expecting === 'colon' || expecting === 'comma-or-close') {
      if (character !== (expecting === 'colon' ? ':' : ',')) return { outcome: 'invalid', at };
      expecting = character === ',' && closers.at(-1) === '}' ? 'name' : 'value';
      at++;
    } else if (expecting.startsWith('name') && character !== '"') {
      return { outcome: 'invalid', at };
    } else if (character === '{' || character === '[') {
      if (closers.push(character === '{' ? '}' : ']') > maxDepth)
        return { outcome: 'too-deep', at };
      expecting = character === '{' ? 'name-or-close' : 'value-or-close';
      at++;
    } else {
      const token = character === '"' ? scanString(text, at) : scanLiteral(text, at);
      if (token.outcome !== 'complete') return token;
      expecting = expecting.startsWith('name') ? 'colon' : 'comma-or-close';
      at = token.end;
    }
  } while (closers.length > 0);
  return { outcome: 'complete', end: at };
}

export function skipSpace(text: string, start: number): number {
  let at = start;
  while (isSpace(text.charCodeAt(at))) at++;
  return at;
}

export function isSpace(code: number): boolean {
  return code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;
}

/** The position of the quote that ends the valid string which opens at `start`. */
export function closingQuote(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - 1 - backslashes) === 0x5c) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}

function scanString(text: string, start: number): Scan {
  let at = start + 1;
  while (true) {
    at = matchEnd(PLAIN_TEXT, text, at);
    if (text[at] === '"') return { outcome: 'complete', end: at + 1 };
    const afterEscape = matchEnd(ESCAPE, text, at);
    if (afterEscape === at) break;
    at = afterEscape;
  }
  const isCut = matchEnd(UNFINISHED_ESCAPE, text, at) === text.length;
  return { outcome: isCut ? 'unfinished' : 'invalid', at };
}

function scanLiteral(text: string, at: number): Scan {
  const end = matchEnd(WORD, text, at);
  if (end === text.length) return { outcome: 'unfinished', at };
  return LITERAL.test(text.slice(at, end))
    ? { outcome: 'complete', end }
    : { outcome: 'invalid', at };
}

function matchEnd(sticky: RegExp, text: string, at: number): number {
  sticky.lastIndex = at;
  return sticky.test(text) ? sticky.lastIndex : at;
}
