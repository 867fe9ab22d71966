import { shorten } from '../text/words.js';

/** A number kept as it was written: it has more digits than a double holds, or its spelling matters. */
export class LongNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }
}

export type Json = null | boolean | number | string | LongNumber | Json[] | JsonObject;

export interface JsonObject {
  [name: string]: Json | undefined;
}

export function isObject(value: unknown): value is JsonObject {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !(value instanceof LongNumber)
  );
}

/** The API treats null and a missing property alike. */
export function isAbsent(value: Json | undefined): value is null | undefined {
  return value === undefined || value === null;
}

// The `as…` functions read documents of uncertain shape, such as a server's reply, without
// throwing.
export const asObject = (value: Json | undefined): JsonObject => (isObject(value) ? value : {});
export const asList = (value: Json | undefined): Json[] => (Array.isArray(value) ? value : []);
export const asText = (value: Json | undefined): string | undefined =>
  typeof value === 'string' ? value : undefined;
export const asNumber = (value: Json | undefined): number | undefined =>
  typeof value === 'number' || value instanceof LongNumber ? Number(value) : undefined;

/** Like JSON.stringify, with every digit of long numbers. */
export function stringify(value: Json): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (value instanceof LongNumber) return value.text;
  if (Array.isArray(value)) return `[${value.map(stringify).join(',')}]`;
  const members: string[] = [];
  for (const [name, member] of Object.entries(value)) {
    if (member !== undefined) members.push(`${JSON.stringify(name)}:${stringify(member)}`);
  }
  return `{${members.join(',')}}`;
}

const LONGEST_SHOWN = 120;

/** A value for a message. Objects and lists are only named, so no whole record reaches a log. */
export function show(value: Json | undefined): string {
  if (value === undefined) return 'nothing';
  if (Array.isArray(value)) return value.length === 0 ? '[]' : 'a list';
  if (isObject(value)) return 'an object';
  if (typeof value !== 'string') return shorten(String(value), LONGEST_SHOWN);
  return JSON.stringify(shorten(value, LONGEST_SHOWN));
}
