import { parseVerbatim } from '../json/parse.js';
import { isObject, type Json, LongNumber } from '../json/value.js';
import { safe, say } from '../text/message.js';
import { floatText, parseInteger } from './numbers.js';
import { sortedBy } from './operators.js';
import {
  Dict,
  Float,
  PythonError,
  Scalar,
  sequenceOf,
  Tuple,
  typeError,
  typeName,
  Undefined,
  type Value,
} from './values.js';

/** Python's `str`. */
export function str(value: Value): string {
  if (typeof value === 'string') return value;
  if (value instanceof Scalar) return value.text;
  return value instanceof Undefined ? '' : repr(value);
}

/**
 * Python's `repr`. `open` holds the containers being printed, because `__row_data__` can contain
 * itself.
 */
export function repr(value: Value, open: Value[] = []): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (typeof value !== 'object') return String(value);
  if (value === null) return 'None';
  if (value instanceof Float) return floatText(value.value);
  if (value instanceof Scalar) return value.repr;
  if (value instanceof Undefined) return 'Undefined';
  if (open.includes(value)) return value instanceof Dict ? '{...}' : '[...]';
  const inner = (item: Value) => repr(item, [...open, value]);
  if (Array.isArray(value)) return `[${value.map(inner).join(', ')}]`;
  if (value instanceof Tuple)
    return `(${value.items.map(inner).join(', ')}${value.items.length === 1 ? ',' : ''})`;
  if (value instanceof Dict)
    return `{${value
      .entries()
      .map((entry) => entry.map(inner).join(': '))
      .join(', ')}}`;
  throw new PythonError(
    say`a ${safe(typeName(value))} cannot be printed; is a call missing its ()?`,
  );
}

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\' };

function quoted(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escaped = text.replace(
    /(?! )[\\\p{C}\p{Z}]/gu,
    (character) => ESCAPES[character] ?? byCode(character),
  );
  return quote + escaped.replaceAll(quote, `\\${quote}`) + quote;
}

function byCode(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  const [letter, width] = code < 0x100 ? ['x', 2] : code < 0x10000 ? ['u', 4] : ['U', 8];
  return `\\${letter}${code.toString(16).padStart(width, '0')}`;
}

function unicodeEscaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Python's `json.dumps` with sorted keys, which Jinja's `tojson` uses. */
export function dumps(value: Value, indent?: string, margin = '\n'): string {
  if (typeof value === 'string')
    return JSON.stringify(value).replace(/[\x7f-\uffff]/g, unicodeEscaped);
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Float)
    return Number.isFinite(value.value) ? floatText(value.value) : String(value.value);
  if (value instanceof Scalar) return value.number === undefined ? dumps(value.text) : value.text;
  const inner = margin + (indent ?? '');
  const keyOf = (key: Value) => dumps(typeof key === 'string' ? key : dumps(key));
  const members =
    value instanceof Dict
      ? sortedBy(value.entries(), ([key]) => key).map(
          ([key, item]) => `${keyOf(key)}: ${dumps(item, indent, inner)}`,
        )
      : (
          sequenceOf(value) ??
          typeError(say`a ${safe(typeName(value))} cannot be written as JSON`, value)
        ).map((item) => dumps(item, indent, inner));
  const body =
    indent === undefined || members.length === 0
      ? members.join(', ')
      : inner + members.join(`,${inner}`) + margin;
  return value instanceof Dict ? `{${body}}` : `[${body}]`;
}

/** Jinja's `tojson`, whose text is also safe inside HTML. */
export function toJson(value: Value, indent?: string): string {
  return dumps(value, indent).replace(/[<>&']/g, unicodeEscaped);
}

/** Python's `json.loads`. */
export function loads(text: string): Value {
  try {
    return fromJson(parseVerbatim(withIndexKeysMarked(text)));
  } catch {
    throw new PythonError(say`the text is not valid JSON`);
  }
}

const KEY_MARK = '\ufdd0';

/** A JavaScript object would move keys such as "2" to the front, where a dict keeps their order. */
function withIndexKeysMarked(text: string): string {
  if (!/"\d+"\s*:/.test(text)) return text;
  return text.replace(/"(\d+)"(?=\s*:)|"[^"\\]*(?:\\.[^"\\]*)*"/g, (whole, digits) =>
    digits ? `"${KEY_MARK}${digits}"` : whole,
  );
}

function fromJson(json: Json | undefined): Value {
  if (json instanceof LongNumber) return parseInteger(json.text) ?? new Float(Number(json.text));
  if (typeof json === 'number') return Number.isSafeInteger(json) ? json : new Float(json);
  if (Array.isArray(json)) return json.map(fromJson);
  if (isObject(json))
    return new Dict(
      Object.entries(json).map(([key, item]) => [
        key.startsWith(KEY_MARK) ? key.slice(1) : key,
        fromJson(item),
      ]),
    );
  return json ?? null;
}
