import { safe, say } from '../text/message.js';
import { dateFormatter } from './dates.js';
import { Decimal } from './decimal.js';
import { fixed, floatText, toInt } from './numbers.js';
import { lengthOf, sliceOf } from './operators.js';
import { repr, str } from './printing.js';
import { Temporal } from './temporal.js';
import {
  Dict,
  Float,
  isInt,
  type Keywords,
  numberOf,
  PythonError,
  Tuple,
  typeError,
  typeName,
  type Value,
} from './values.js';

interface Format {
  fill: string;
  align: string | undefined;
  sign: string;
  width: number;
  grouping: string;
  precision: number | undefined;
  type: string;
}

const PERCENT_FIELD = /%(?:\((\w+)\))?([-+ 0#]*)(\d*)(?:\.(\d+))?(.?)/gs;

/** Python's `text % values`. */
export function percentFormat(text: string, values: Value): string {
  const queue = values instanceof Tuple ? [...values.items] : [values];
  const result = text.replace(
    PERCENT_FIELD,
    (_, name, flags: string, width, precision, type: string) => {
      if (type === '%') return '%';
      const value = name && values instanceof Dict ? values.get(name) : queue.shift();
      if (value === undefined) throw new PythonError(say`the format needs more values`);
      if (!/^[srdiufFeEgGxXo]$/.test(type) || flags.includes('#'))
        throw new PythonError(say`the format %${flags}${type} is not supported`);
      const isText = type === 's' || type === 'r';
      const isWhole = 'diu'.includes(type);
      const padsWithZeros = flags.includes('0') && !flags.includes('-') && !isText;
      const subject = isText
        ? (type === 's' ? str : repr)(value)
        : isWhole && (value instanceof Float || value instanceof Decimal)
          ? (toInt(value) ?? value)
          : value instanceof Decimal
            ? new Float(Number(value.text))
            : value;
      return applyFormat(subject, {
        fill: padsWithZeros ? '0' : ' ',
        align: flags.includes('-') ? '<' : padsWithZeros ? '=' : '>',
        sign: flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '',
        width: Number(width),
        grouping: '',
        precision: precision === undefined ? undefined : Number(precision),
        type: isText ? 's' : isWhole ? 'd' : type,
      });
    },
  );
  if (queue.length > 0 && !(values instanceof Dict) && !Array.isArray(values))
    throw new PythonError(say`the format has too few fields`);
  return result;
}

const BRACE_FIELD = /\{\{|\}\}|\{(\w*)(?:!([sr]))?(?::([^{}]*))?\}|[{}]/g;
const SPECIFICATION = /^(?:(.)?([<>=^]))?([-+ ])?(0)?(\d*)([,_])?(?:\.(\d+))?([sdbxXofFeEgG%]?)$/s;

/**
 * Python's `text.format(...)`. A field cannot name an attribute, since that is a known way out of a
 * template sandbox.
 */
export function braceFormat(
  text: string,
  positional: (Value | undefined)[],
  keywords: Keywords,
): string {
  let next = 0;
  return text.replace(
    BRACE_FIELD,
    (whole, name: string | undefined, conversion, specification = '') => {
      if (whole === '{{' || whole === '}}') return whole.charAt(0);
      const unsupported = () => new PythonError(say`the format field ${whole} is not supported`);
      if (name === undefined) throw unsupported();
      const given = /^\d*$/.test(name)
        ? positional[name === '' ? next++ : Number(name)]
        : keywords.get(name);
      if (given === undefined) throw new PythonError(say`no value was given for ${whole}`);
      const value = conversion ? (conversion === 'r' ? repr : str)(given) : given;
      if (specification === '') return str(value);
      if (value instanceof Temporal) return dateFormatter(specification)(value.fields);
      const parts = SPECIFICATION.exec(specification);
      if (!parts) throw unsupported();
      const [, fill, align, sign = '', zero, width, grouping = '', precision, type = ''] = parts;
      return applyFormat(value, {
        fill: fill ?? zero ?? ' ',
        align: align ?? (zero && typeof value !== 'string' ? '=' : undefined),
        sign: sign.replace('-', ''),
        width: Number(width),
        grouping,
        precision: precision === undefined ? undefined : Number(precision),
        type,
      });
    },
  );
}

function applyFormat(value: Value, format: Format): string {
  const { fill, width, type, precision } = format;
  if (typeof value === 'string' && (type === 's' || type === '')) {
    return padded(str(sliceOf(value, 0, precision ?? null)), width, fill, format.align ?? '<');
  }
  const number = numberOf(value);
  if (number === undefined || type === 's')
    typeError(say`a ${safe(typeName(value))} does not fit the format "${type}"`, value);
  const isNegative = number < 0 || Object.is(number, -0);
  const sign = isNegative ? '-' : format.sign;
  const plain =
    value instanceof Decimal && (type === 'f' || (type === '' && precision === undefined))
      ? value.rounded(precision ?? value.scale).text.replace('-', '')
      : digitsOf(isNegative ? -number : number, isInt(value), format);
  const digits = format.grouping
    ? plain.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, format.grouping))
    : plain;
  if (format.align === '=') return sign + digits.padStart(width - sign.length, fill);
  return padded(sign + digits, width, fill, format.align ?? '>');
}

const RADIXES = new Map([
  ['', 10],
  ['d', 10],
  ['b', 2],
  ['o', 8],
  ['x', 16],
]);

function digitsOf(size: number | bigint, isWhole: boolean, { type, precision }: Format): string {
  const radix = RADIXES.get(type.toLowerCase());
  if (radix && !isWhole && type !== '')
    throw new PythonError(say`a float does not fit the format "${type}"`);
  if (radix && !isWhole && precision !== undefined)
    throw new PythonError(say`give a precision a type, such as .2f`);
  const digits =
    radix && isWhole
      ? size.toString(radix).padStart(precision ?? 0, '0')
      : floatDigits(Number(size), type.toLowerCase(), precision ?? 6);
  return type === type.toLowerCase() ? digits : digits.toUpperCase();
}

function floatDigits(size: number, type: string, precision: number): string {
  if (type === '' || !Number.isFinite(size)) return floatText(size);
  if (type === 'f') return fixed(size, precision);
  if (type === '%') return `${fixed(size * 100, precision)}%`;
  const scientific = (places: number) =>
    size.toExponential(places).replace(/e([+-])(\d)$/, 'e$10$2');
  if (type === 'e') return scientific(precision);
  const significant = Math.max(1, precision);
  const exponent = Number(scientific(significant - 1).split('e')[1]);
  const text =
    exponent < -4 || exponent >= significant
      ? scientific(significant - 1)
      : fixed(size, significant - 1 - exponent);
  return text.includes('.') ? text.replace(/\.?0*(?=e|$)/, '') : text;
}

export function padded(text: string, width: number, fill: string, align: string): string {
  const room = Math.max(0, width - lengthOf(text));
  const before = align === '<' ? 0 : align === '^' ? Math.floor(room / 2) : room;
  return fill.repeat(before) + text + fill.repeat(room - before);
}
