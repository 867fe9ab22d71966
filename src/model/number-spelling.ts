import { parseJson, parseVerbatim } from '../json/parse.js';
import { skipSpace } from '../json/scan.js';
import { asObject, type JsonObject } from '../json/value.js';
import { placesIn } from './shapes.js';
import type { ObjectShape, Resource } from './types.js';

// JSON.parse makes one value of `12` and `12.0`, and of `1.1` and `1.10`. A server does so only for
// a decimal: it refuses `12.0` as a whole number, and keeps `1.10` as the text "1.10".

const NUMBER = /-?[\d.]+(?:e[+-]?\d+)?/iy;
const decimalNames = new WeakMap<ObjectShape, Set<string>>();

/** A record's value, with each number whose spelling matters kept as it was written. */
export function parseRecord(resource: Resource, text: string): JsonObject {
  return withSpelling(resource, text, asObject(parseJson(text)));
}

/** Like `parseRecord`, for a text that has been parsed already. */
export function withSpelling(
  { shape }: Pick<Resource, 'shape'>,
  text: string,
  parsed: JsonObject,
): JsonObject {
  for (let colon = text.indexOf(':'); colon >= 0; colon = text.indexOf(':', colon + 1)) {
    if (isOddNumber(text, skipSpace(text, colon + 1)) && !holdsDecimal(shape, text, colon))
      return asObject(parseVerbatim(text));
  }
  return parsed;
}

const isDigit = (code: number) => code >= 0x30 && code <= 0x39;

/** Whether a number starts here that JavaScript would write in another way. */
function isOddNumber(text: string, start: number): boolean {
  const digits = text.charCodeAt(start) === 0x2d ? start + 1 : start;
  let end = digits;
  while (isDigit(text.charCodeAt(end))) end++;
  if (end === digits || !'.eE'.includes(text.charAt(end))) return false;
  NUMBER.lastIndex = start;
  const written = NUMBER.exec(text)?.[0];
  return String(Number(written)) !== written;
}

/**
 * Whether the property before this colon is a decimal. Also true of a colon inside a string, such
 * as a time of day, where there is no number at all.
 */
function holdsDecimal(shape: ObjectShape, text: string, colon: number): boolean {
  const end = text.lastIndexOf('"', colon);
  if (skipSpace(text, end + 1) !== colon) return true;
  return decimalNamesOf(shape).has(text.slice(text.lastIndexOf('"', end - 1) + 1, end));
}

/** The names that stand for a decimal wherever the resource has them. */
function decimalNamesOf(record: ObjectShape): Set<string> {
  const known = decimalNames.get(record);
  if (known) return known;
  const properties = placesIn(record).map(({ property }) => property);
  const others = properties.filter(
    ({ shape }) => shape.kind !== 'scalar' || shape.type !== 'number',
  );
  const names = new Set(properties.map(({ name }) => name));
  for (const { name } of others) names.delete(name);
  decimalNames.set(record, names);
  return names;
}
