import { say } from '../../../../text/message.js';
import type { Options } from '../../../project/options.js';

/** One `name=value` of an ODBC connection string, with the value as it is written there. */
export type Attribute = [name: string, written: string];

const BRACED = String.raw`\{(?:[^}]|\}\})*\}`;
const ATTRIBUTE = new RegExp(
  String.raw`[\s;]*([\w .-]+?)\s*=\s*(${BRACED}|(?![\s{])[^;]*)\s*(?:;|$)`,
  'gy',
);

export const braced = (value: string) => `{${value.replaceAll('}', '}}')}}`;

/** Leaves out empty values. Not every driver knows braces, so only values that need them get them. */
export function attributesOf(values: Record<string, string | undefined>): Attribute[] {
  return Object.entries(values).flatMap(([name, value]): Attribute[] =>
    value ? [[name, /[;{}]|^\s|\s$/.test(value) ? braced(value) : value]] : [],
  );
}

export function parseAttributes(text: string, connection: Options): Attribute[] {
  const matches = [...text.matchAll(ATTRIBUTE)];
  const rest = text.slice(matches.reduce((length, [whole]) => length + whole.length, 0));
  // A driver would quote the stray piece, which is most likely part of a password.
  if (matches.length === 0 || /[^\s;]/.test(rest))
    connection.fail(
      say`connection does not hold an ODBC connection string of the form name=value;name=value.`,
      say`Put a value that has a semicolon in braces, and double any } inside them.`,
    );
  return matches.map(([, name = '', written = '']) => [name, written]);
}

export const hasAttribute = (attributes: Attribute[], name: string) =>
  attributes.some(([other]) => other.toLowerCase() === name.toLowerCase());

/** Adds those of `defaults` that are not set yet. */
export const withDefaults = (attributes: Attribute[], defaults: Attribute[]) => [
  ...attributes,
  ...defaults.filter(([name]) => !hasAttribute(attributes, name)),
];

export const connectionString = (attributes: Attribute[]) =>
  attributes.map((attribute) => attribute.join('=')).join(';');
