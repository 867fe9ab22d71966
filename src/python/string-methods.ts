import { say } from '../text/message.js';
import { braceFormat, padded } from './formatting.js';
import { lengthOf, sliceOf } from './operators.js';
import { str } from './printing.js';
import {
  type Arguments,
  type Builtin,
  intArgument,
  isTruthy,
  iterate,
  PythonError,
  REST,
  Tuple,
  table,
  textArgument,
  type Value,
} from './values.js';

export function strip(
  text: string,
  characters: Value | undefined,
  ends: 'left' | 'right' | 'both',
): string {
  if (characters === undefined || characters === null) {
    return ends === 'both' ? text.trim() : ends === 'left' ? text.trimStart() : text.trimEnd();
  }
  const set = textArgument(characters);
  let [start, end] = [0, text.length];
  while (ends !== 'right' && start < end && set.includes(text.charAt(start))) start++;
  while (ends !== 'left' && start < end && set.includes(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

export function replace(
  text: string,
  old: string,
  replacement: string,
  count: Value | undefined,
): string {
  const most = count === undefined || count === null ? -1 : intArgument(count);
  let done = 0;
  return text.replaceAll(old, () => (most < 0 || done++ < most ? replacement : old));
}

function split(text: string, [separator = null, most = -1]: Arguments): string[] {
  const limit = intArgument(most);
  if (separator === '') throw new PythonError(say`the separator is empty`);
  if (separator !== null) {
    const parts = text.split(textArgument(separator));
    return limit < 0 || parts.length <= limit
      ? parts
      : [...parts.slice(0, limit), parts.slice(limit).join(str(separator))];
  }
  const words = [...text.matchAll(/\S+/g)];
  const rest = limit < 0 ? undefined : words[limit];
  return rest ? [...words.slice(0, limit).map(String), text.slice(rest.index)] : words.map(String);
}

const reversed = (text: string) => [...text].reverse().join('');

function splitFromRight(text: string, [separator, most]: Arguments): string[] {
  return split(reversed(text), [
    typeof separator === 'string' ? reversed(separator) : separator,
    most,
  ])
    .map(reversed)
    .reverse();
}

const span = (text: string, start?: Value, end?: Value) =>
  start === undefined ? text : str(sliceOf(text, start, end ?? null));

function affix(test: (text: string, affix: string) => boolean): Builtin<string> {
  return [
    ['affix', 'start', 'end'],
    (text, [given, start, end]) => {
      const affixes = given instanceof Tuple ? given.items : [given];
      return affixes.some((each) => test(span(text, start, end), textArgument(each)));
    },
  ];
}

function search(method: 'indexOf' | 'lastIndexOf', mustFind: boolean): Builtin<string> {
  return [
    ['sub', 'start', 'end'],
    (text, [part, start, end]) => {
      const within = span(text, start, end);
      const at = within[method](textArgument(part));
      if (at >= 0)
        return lengthOf(within.slice(0, at)) + lengthOf(text) - lengthOf(span(text, start));
      if (mustFind) throw new PythonError(say`the text was not found`);
      return -1;
    },
  ];
}

function partition(text: string, separator: string, at: number, fromRight: boolean): Tuple {
  if (at < 0) return new Tuple(fromRight ? ['', '', text] : [text, '', '']);
  return new Tuple([text.slice(0, at), separator, text.slice(at + separator.length)]);
}

export function capitalized(text: string): string {
  const [first = '', ...rest] = text;
  return first.toUpperCase() + rest.join('').toLowerCase();
}

/**
 * Python's `str.center`. An odd amount of padding has its extra character on the left only if the
 * width is odd too.
 */
export function centered(text: string, width: number, fill: string): string {
  const spare = (width - lengthOf(text)) % 2 === 1 && width % 2 === 1 ? fill : '';
  return padded(spare + text, width, fill, '^');
}

export function splitLines(text: string, keepsEnds = false): string[] {
  const lines =
    text.match(/[^\r\n\v\f\x85\u2028\u2029]*(?:\r\n|[\r\n\v\f\x85\u2028\u2029]|$)/g) ?? [];
  return lines
    .slice(0, -1)
    .map((line) => (keepsEnds ? line : line.replace(/[\r\n\v\f\x85\u2028\u2029]+$/, '')));
}

const matches = (pattern: RegExp): Builtin<string> => [[], (text) => pattern.test(text)];
const justify = (align: string): Builtin<string> => [
  ['width', 'fillchar'],
  (text, [width, fill = ' ']) => padded(text, intArgument(width), textArgument(fill), align),
];

export const STRING_METHODS = table<Builtin<string>>({
  strip: [['chars'], (text, [characters]) => strip(text, characters, 'both')],
  lstrip: [['chars'], (text, [characters]) => strip(text, characters, 'left')],
  rstrip: [['chars'], (text, [characters]) => strip(text, characters, 'right')],
  split: [['sep', 'maxsplit'], split],
  rsplit: [['sep', 'maxsplit'], splitFromRight],
  splitlines: [['keepends'], (text, [keepsEnds = false]) => splitLines(text, isTruthy(keepsEnds))],
  partition: [
    ['sep'],
    (text, [by]) => partition(text, textArgument(by), text.indexOf(textArgument(by)), false),
  ],
  rpartition: [
    ['sep'],
    (text, [by]) => partition(text, textArgument(by), text.lastIndexOf(textArgument(by)), true),
  ],
  join: [['iterable'], (text, [items = null]) => iterate(items).map(textArgument).join(text)],
  replace: [
    ['old', 'new', 'count'],
    (text, [old, by, count]) => replace(text, textArgument(old), textArgument(by), count),
  ],
  removeprefix: [
    ['prefix'],
    (text, [part]) =>
      text.startsWith(textArgument(part)) ? text.slice(textArgument(part).length) : text,
  ],
  removesuffix: [
    ['suffix'],
    (text, [part]) =>
      text.endsWith(textArgument(part))
        ? text.slice(0, text.length - textArgument(part).length)
        : text,
  ],
  format: [[REST], braceFormat],

  startswith: affix((text, part) => text.startsWith(part)),
  endswith: affix((text, part) => text.endsWith(part)),
  find: search('indexOf', false),
  rfind: search('lastIndexOf', false),
  index: search('indexOf', true),
  rindex: search('lastIndexOf', true),
  count: [
    ['sub', 'start', 'end'],
    (text, [part, start, end]) =>
      part === ''
        ? lengthOf(span(text, start, end)) + 1
        : span(text, start, end).split(textArgument(part)).length - 1,
  ],

  lower: [[], (text) => text.toLowerCase()],
  upper: [[], (text) => text.toUpperCase()],
  casefold: [[], (text) => text.toUpperCase().toLowerCase()],
  capitalize: [[], capitalized],
  title: [[], (text) => text.replace(/\p{Cased}+/gu, capitalized)],
  swapcase: [
    [],
    (text) =>
      text.replace(/\p{Cased}/gu, (letter) =>
        letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase(),
      ),
  ],

  ljust: justify('<'),
  rjust: justify('>'),
  center: [
    ['width', 'fillchar'],
    (text, [width, fill = ' ']) => centered(text, intArgument(width), textArgument(fill)),
  ],
  zfill: [
    ['width'],
    (text, [width]) =>
      text.replace(
        /^[+-]?/,
        (sign) => sign + '0'.repeat(Math.max(0, intArgument(width) - lengthOf(text))),
      ),
  ],

  isdigit: matches(/^[\p{Nd}²³¹]+$/u),
  isdecimal: matches(/^\p{Nd}+$/u),
  isnumeric: matches(/^\p{N}+$/u),
  isalpha: matches(/^\p{L}+$/u),
  isalnum: matches(/^[\p{L}\p{N}]+$/u),
  isspace: matches(/^\s+$/),
  isascii: matches(/^\p{ASCII}*$/u),
  islower: matches(/^(?=.*\p{Ll})[^\p{Lu}\p{Lt}]*$/su),
  isupper: matches(/^(?=.*\p{Lu})[^\p{Ll}\p{Lt}]*$/su),
});
