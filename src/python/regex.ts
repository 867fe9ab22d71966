import { errorMessage } from '../errors.js';
import { say } from '../text/message.js';
import { PythonError } from './values.js';

const WORD = '\\p{L}\\p{N}_';
const BOUNDARY = `(?:(?<=[${WORD}])(?![${WORD}])|(?<![${WORD}])(?=[${WORD}]))`;

// Python's classes cover all of Unicode, and its $ also matches before a final newline.
const OUTSIDE_CLASS = new Map([
  ['\\w', `[${WORD}]`],
  ['\\W', `[^${WORD}]`],
  ['\\b', BOUNDARY],
  ['\\B', `(?!${BOUNDARY})`],
  ['\\A', '(?<![^])'],
  ['\\Z', '(?![^])'],
  ['$', '(?=\\n?$)'],
  ['\\d', '\\p{Nd}'],
  ['\\D', '\\P{Nd}'],
  ['(?P<', '(?<'],
  ['{', '\\{'],
  ['}', '\\}'],
  [']', '\\]'],
]);

const PIECE =
  /\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?P<|\(\?P=(\w+)\)|\{(\d*),(\d*)\}|\{\d+\}|[{}\]$]/gs;

/** Compiles a Python regular expression. What JavaScript cannot express is an error. */
export function pythonRegExp(pattern: string, flags = ''): RegExp {
  const [prefix = '', inline = ''] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  const source = pattern.slice(prefix.length).replace(PIECE, (piece, name, least, most) => {
    if (name) return `\\k<${name}>`;
    if (least !== undefined) return `{${least || 0},${most}}`;
    if (piece.startsWith('[')) return characterClass(piece);
    return OUTSIDE_CLASS.get(piece) ?? (piece.startsWith('\\') ? escapeOf(piece) : piece);
  });
  try {
    return new RegExp(source, [...new Set(`u${flags}${inline}`)].join(''));
  } catch (error) {
    throw new PythonError(
      say`the pattern ${pattern} cannot be used: ${errorMessage(error).split(': ').at(-1) ?? ''}`,
    );
  }
}

function characterClass(text: string): string {
  const opening = text.startsWith('[^') ? '[^' : '[';
  const inner = text.slice(opening.length, -1).replace(/\\[wds]-|\\.|[[\]]/gs, (piece) => {
    if (piece.length === 1) return `\\${piece}`;
    const escaped = piece.startsWith('\\w') ? WORD : escapeOf(piece.slice(0, 2));
    return piece.length === 3 ? `${escaped}\\-` : escaped;
  });
  return `${opening}${inner}]`;
}

/** Python lets any punctuation be escaped, and JavaScript's Unicode mode only some. */
function escapeOf(piece: string): string {
  return /^\\[a-z\d]/i.test(piece) ? piece : `\\u{${piece.charCodeAt(1).toString(16)}}`;
}

/** Fills `\1`, `\g<name>` and `\n` into a replacement, as `re.sub` does. */
export function expand(replacement: string, match: RegExpMatchArray): string {
  return replacement.replace(/\\(?:g<(\w+)>|(\d\d?)|([nrt\\]))/g, (_, name, number, letter) => {
    if (letter) return JSON.parse(`"\\${letter}"`);
    const group: string = name ?? number;
    const groups: object = /^\d+$/.test(group) ? match : (match.groups ?? {});
    if (!(group in groups)) throw new PythonError(say`the pattern has no group ${group}`);
    return Reflect.get(groups, group) ?? '';
  });
}

/** `expression` must be global. A count of 0 means every match. */
export function substitute(
  text: string,
  expression: RegExp,
  by: (match: RegExpMatchArray) => string,
  count = 0,
): string {
  let result = '';
  let end = 0;
  for (const match of [...text.matchAll(expression)].slice(0, count || undefined)) {
    result += text.slice(end, match.index) + by(match);
    end = match.index + match[0].length;
  }
  return result + text.slice(end);
}
