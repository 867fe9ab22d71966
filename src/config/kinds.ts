import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { SetupError } from '../errors.js';
import type { JsonObject } from '../json/value.js';
import { isKnownEncoding } from '../text/encoding.js';
import { safe, say } from '../text/message.js';
import { didYouMean } from '../text/nearest.js';
import { shorten, splitList } from '../text/words.js';
import type { ConfigNode } from './node.js';

/** A type of setting: how to read it, and how to describe it to an editor. */
export interface Kind<T> {
  schema: JsonObject;
  read(node: ConfigNode, setting: string): T;
}

interface ScalarKind<T> {
  allowed: string;
  schema: JsonObject;
  /** Undefined for a wrong value. */
  parse(text: string): T | undefined;
  choices?: readonly string[];
  /** Keeps a wrong value out of the message. */
  mayHoldSecret?: boolean;
}

function scalar<T>({
  allowed,
  schema,
  parse,
  choices = [],
  mayHoldSecret,
}: ScalarKind<T>): Kind<T> {
  const read = (node: ConfigNode, setting: string): T => {
    if (typeof node.value !== 'string') throw invalidSetting(node, setting, allowed);
    const parsed = parse(node.value);
    if (parsed !== undefined) return parsed;
    const found = mayHoldSecret ? '' : `, not "${shorten(node.value, 60)}"`;
    throw invalidSetting(node, setting, allowed + found, didYouMean(node.value, choices));
  };
  return { schema, read };
}

function invalidSetting(
  node: ConfigNode,
  setting: string,
  allowed: string,
  hint?: string,
): SetupError {
  return new SetupError(say`${safe(node.origin)}: ${safe(setting)} must be ${safe(allowed)}.`, {
    hint: safe(hint),
  });
}

export const text = scalar({
  allowed: 'text',
  schema: { type: ['string', 'number'] },
  parse: (value) => value,
});

export const path = scalar({ allowed: 'a path', schema: { type: 'string' }, parse: localPath });

function localPath(written: string): string {
  const expanded = written.replace(/^~(?=$|[/\\])/, () => homedir());
  // A configuration written on Windows still finds `.\data` elsewhere.
  const isForeign = process.platform !== 'win32' && !existsSync(expanded);
  return isForeign && !/^[a-z]:/i.test(expanded) ? expanded.replaceAll('\\', '/') : expanded;
}

export const url = scalar({
  allowed: 'a URL that starts with https:// or http:// and holds no user name',
  schema: { type: 'string' },
  mayHoldSecret: true,
  parse: (value) => {
    const trimmed = value.trim();
    return /^https?:\/\/[^/@]+(\/|$)/i.test(trimmed) && URL.canParse(trimmed) ? trimmed : undefined;
  },
});

export const flag = scalar({
  allowed: 'true or false',
  schema: { type: 'boolean' },
  parse: (value) => {
    if (/^(true|yes|on|t|y|1)$/i.test(value.trim())) return true;
    return /^(false|no|off|f|n|0)$/i.test(value.trim()) ? false : undefined;
  },
});

export const encoding = scalar({
  allowed: 'the name of an encoding, such as windows-1252, cp850 or utf-8',
  schema: { type: 'string' },
  parse: (value) => (isKnownEncoding(value) ? value : undefined),
});

function toNumber(value: string): number {
  return value.trim() === '' ? Number.NaN : Number(value.replaceAll('_', ''));
}

export function whole(minimum: number, maximum?: number): Kind<number> {
  const range = maximum === undefined ? `of at least ${minimum}` : `from ${minimum} to ${maximum}`;
  return scalar({
    allowed: minimum === maximum ? String(minimum) : `a whole number ${range}`,
    schema: { type: 'integer', minimum, maximum },
    parse: (value) => wholeIn(value, minimum, maximum),
  });
}

function wholeIn(value: string, minimum: number, maximum: number | undefined): number | undefined {
  const number = toNumber(value);
  const fits = Number.isSafeInteger(number) && number >= minimum && number <= (maximum ?? number);
  return fits ? number : undefined;
}

/** How `auto` is held, so that such a setting stays a number. */
export const AUTO = 0;

export function wholeOrAuto(minimum: number, maximum: number): Kind<number> {
  return scalar({
    allowed: `a whole number from ${minimum} to ${maximum}, or auto`,
    schema: { anyOf: [whole(minimum, maximum).schema, { const: 'auto' }] },
    choices: ['auto'],
    parse: (value) => (/^auto$/i.test(value.trim()) ? AUTO : wholeIn(value, minimum, maximum)),
  });
}

export const positive = scalar({
  allowed: 'a number above 0',
  schema: { type: 'number', exclusiveMinimum: 0 },
  parse: (value) => {
    const number = toNumber(value);
    return Number.isFinite(number) && number > 0 ? number : undefined;
  },
});

function bytesIn(value: string): number {
  const [, amount, unit = ''] = /^([\d._]+) ?([kmgt]?)i?b?$/i.exec(value.trim()) ?? [];
  return Math.floor(
    toNumber(amount ?? '') * 1024 ** ['', 'k', 'm', 'g', 't'].indexOf(unit.toLowerCase()),
  );
}

export const largeBytes = scalar({
  allowed: 'a size such as 20GB, 500MB or a number of bytes',
  schema: { type: ['integer', 'string'] },
  parse: (value) => (bytesIn(value) >= 1 ? bytesIn(value) : undefined),
});

/** Strings cannot be much longer than this in Node. */
const MOST_MEGABYTES = 500;

export const bytes = scalar({
  allowed: `a size of up to ${MOST_MEGABYTES} MB, such as 16MB, 500KB or a number of bytes`,
  schema: { type: ['integer', 'string'] },
  parse: (value) => {
    const size = bytesIn(value);
    return size >= 1 && size <= MOST_MEGABYTES * 1024 ** 2 ? size : undefined;
  },
});

/** A number of records, or a share of an endpoint's. */
export type DeleteLimit = number | `${number}%`;

export const deleteLimit = scalar<DeleteLimit>({
  allowed: 'a number of records, or a percentage such as 25%',
  schema: { type: ['integer', 'string'] },
  parse: (value) => {
    if (/^\d+$/.test(value)) return Number(value);
    return /^\d+(\.\d+)? ?%$/.test(value) ? `${Number.parseFloat(value)}%` : undefined;
  },
});

export function oneOf<const T extends string>(
  choices: readonly T[],
  synonyms: Record<string, NoInfer<T>> = {},
): Kind<T> {
  const spellings = new Map([
    ...choices.map((choice) => [choice.toLowerCase(), choice] as const),
    ...Object.entries(synonyms),
  ]);
  return scalar({
    allowed: `one of ${choices.join(', ')}`,
    schema: { enum: [...choices] },
    choices,
    parse: (value) => spellings.get(value.trim().toLowerCase()),
  });
}

/** Also takes `a,b` and `[a, b]` as text, which is all that `--set` and a variable can give. */
export function listOf<T>(item: Kind<T>, everything?: readonly T[]): Kind<T[]> {
  const schema = { type: 'array', items: item.schema };
  const read = (node: ConfigNode, setting: string): T[] => {
    const { value, origin } = node;
    if (value === null || value instanceof Map) throw invalidSetting(node, setting, 'a list');
    const items = Array.isArray(value)
      ? value
      : splitList(value.replace(/[[\]"']/g, '')).map((part) => ({ value: part, origin }));
    if (everything && items.some((each) => /^(\*|all)$/i.test(String(each.value)))) {
      return [...everything];
    }
    return items.map((each) => item.read(each, `each of ${setting}`));
  };
  return { schema: everything ? { anyOf: [schema, { enum: ['*', 'all'] }] } : schema, read };
}

export function mapOf<K extends string, T>(
  key: Kind<K>,
  item: Kind<T>,
): Kind<Partial<Record<K, T>>> {
  const read = (node: ConfigNode, setting: string) => {
    if (!(node.value instanceof Map))
      throw invalidSetting(node, setting, 'a mapping of names to values');
    const map: Partial<Record<K, T>> = Object.create(null);
    for (const [name, child] of node.value) {
      const known = key.read({ ...child, value: name }, `each key of ${setting}`);
      if (child.value !== null) map[known] = item.read(child, `${setting}.${name}`);
    }
    return map;
  };
  const schema = { type: 'object', propertyNames: key.schema, additionalProperties: item.schema };
  return { schema, read };
}

/** The headers that lightbeam or its HTTP client sets, which a configured value would break. */
const RESERVED_HEADERS =
  /^(authorization|accept(-encoding)?|content-(type|length|encoding)|transfer-encoding|connection|keep-alive|upgrade|expect)$/i;

export const headerName = scalar({
  allowed: "a header's name, and not one that lightbeam needs, such as Authorization or Accept",
  schema: { type: 'string' },
  parse: (value) =>
    /^[\w!#$%&'*+.^`|~-]+$/.test(value) && !RESERVED_HEADERS.test(value)
      ? value.toLowerCase()
      : undefined,
});

export const headerValue = scalar({
  allowed: 'one line of ASCII text',
  schema: { type: ['string', 'number'] },
  mayHoldSecret: true,
  parse: (value) => (/^[\t -~]*$/.test(value.trim()) ? value.trim() : undefined),
});

/** `true` for the newest snapshot of an ODS, or the identifier of one. */
export const snapshotChoice = scalar<boolean | string>({
  allowed: "true, false or a snapshot's identifier",
  schema: { type: ['boolean', 'string'] },
  parse: (value) => {
    const trimmed = value.trim();
    if (/^(true|false)$/i.test(trimmed)) return trimmed.toLowerCase() === 'true';
    return /^[ -~]+$/.test(trimmed) ? trimmed : undefined;
  },
});

export const referencePath = scalar({
  allowed: 'of the form endpoint.path.toReference',
  schema: { type: 'string' },
  parse: (value) => (value.includes('.') ? value.trim() : undefined),
});
