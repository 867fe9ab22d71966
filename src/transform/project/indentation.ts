import { CST, Lexer } from 'yaml';
import { lastAtOrBefore } from './templates.js';

/**
 * Repairs are capped because each one rescans the text, and an unclosed bracket would need one on
 * every line.
 */
const MOST_REPAIRS = 300;

const QUOTED = /'(?:[^']|'')*'|"(?:[^"\\]|\\.)*"/sy;

/**
 * PyYAML lets quoted text and bracketed lists go on at any indentation, and public projects rely on
 * that. This indents such lines as the standard wants, which changes no value and no line number.
 */
export function withStandardIndentation(yaml: string): string {
  let text = yaml;
  for (let repairs = 0; repairs < MOST_REPAIRS; repairs++) {
    const [start, end] = firstOutdented(text) ?? [];
    if (start === undefined) break;
    const margin = ' '.repeat(start - text.lastIndexOf('\n', start - 1));
    text =
      text.slice(0, start) +
      text.slice(start, end).replaceAll('\n', `\n${margin}`) +
      text.slice(end);
  }
  return text;
}

/** The stretch of text whose line breaks need more indentation after them. */
function firstOutdented(text: string): [start: number, end: number] | undefined {
  let at = 0;
  let previous = '';
  let lastWord = 0;
  for (const token of new Lexer().lex(text)) {
    if (token === CST.FLOW_END) return [lastWord, at];
    if (previous !== CST.SCALAR && /^["']/.test(token)) {
      QUOTED.lastIndex = at;
      const length = QUOTED.exec(text)?.[0].length ?? 0;
      if (length > token.length) return [at, at + length];
    }
    previous = token;
    if (token === CST.SCALAR || token === CST.DOCUMENT) continue;
    if (token.trim() !== '') lastWord = at;
    at += token.length;
  }
  return undefined;
}

/** The position in `original` that a position in its indented form stands for. */
export function positionBefore(original: string, indented: string): (position: number) => number {
  const endsOf = (text: string) => [
    -1,
    ...Array.from(text.matchAll(/\n|$/g), ({ index }) => index),
  ];
  const [before, after] = [endsOf(original), endsOf(indented)];
  return (position) => {
    const line = lastAtOrBefore(after, position - 1) + 1;
    return position - (after[line] ?? 0) + (before[line] ?? 0);
  };
}
