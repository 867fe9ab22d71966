import type { ConfigNode } from '../../config/node.js';
import { Dict, Float, int, type Value } from '../../python/values.js';

/** A piece of a project file, which remembers where it was written. */
export interface Entry {
  /** The key that it stands under, with the type that YAML gives it. */
  key: Value;
  /** A scalar as it was written, or the entries of a list or a mapping. */
  content: string | null | Entry[] | Map<string, Entry>;
  /** A scalar with its type. */
  scalar: Value;
  origin: string;
  /** Where its relative paths start. A package's entries keep their own folder. */
  folder: string;
}

export function entryOf(node: ConfigNode, folder: string, name = ''): Entry {
  const { value, origin } = node;
  const common = { key: node.hasPlainKey ? typed(name) : name, origin, folder, scalar: null };
  if (Array.isArray(value))
    return { ...common, content: value.map((item) => entryOf(item, folder)) };
  if (value instanceof Map) {
    const children = [...value].map(([key, child]) => [key, entryOf(child, folder, key)] as const);
    return { ...common, content: new Map(children) };
  }
  return {
    ...common,
    content: value,
    scalar: value !== null && node.isPlain ? typed(value) : value,
  };
}

/** YAML 1.1 as PyYAML reads it, in which `no` is false and `010` is eight. Dates stay text. */
function typed(text: string): Value {
  if (/^(true|True|TRUE|yes|Yes|YES|on|On|ON)$/.test(text)) return true;
  if (/^(false|False|FALSE|no|No|NO|off|Off|OFF)$/.test(text)) return false;
  if (/^(~|null|Null|NULL)$/.test(text)) return null;
  const digits = text.replace(/^[-+]|_/g, '');
  const sign = text.startsWith('-') ? -1 : 1;
  if (/^[-+]?(0|[1-9][\d_]*|0x_*[\da-fA-F][\da-fA-F_]*|0b_*[01][01_]*|0[0-7_]+)$/.test(text)) {
    return int(BigInt(sign) * BigInt(digits.replace(/^0(?=\d)/, '0o')));
  }
  const isFloat = /^([-+]?\d[\d_]*\.[\d_]*|\.\d[\d_]*)([eE][-+]\d+)?$/.test(text);
  return isFloat ? new Float(sign * Number(digits)) : text;
}

export function valueIn({ content, scalar }: Entry): Value {
  if (Array.isArray(content)) return content.map(valueIn);
  return content instanceof Map
    ? new Dict([...content.values()].map((child) => [child.key, valueIn(child)]))
    : scalar;
}

/** Mappings merge key by key. Anything else in `over` replaces what `base` has. */
export function merged(base: Entry, over: Entry): Entry {
  if (!(base.content instanceof Map && over.content instanceof Map)) return over;
  const content = new Map(base.content);
  for (const [key, child] of over.content) {
    const under = content.get(key);
    content.set(key, under ? merged(under, child) : child);
  }
  return { ...over, content };
}

/** Applies one `--set`. */
export function overridden(
  entry: Entry | undefined,
  [key, ...rest]: string[],
  text: string,
  folder: string,
): Entry {
  const fresh = { key: entry?.key ?? null, origin: '--set', folder, scalar: null };
  if (key === undefined) return { ...fresh, content: text, scalar: fromCommandLine(text) };
  const content = new Map(entry?.content instanceof Map ? entry.content : []);
  const child = overridden(content.get(key), rest, text, folder);
  content.set(key, { ...child, key: child.key ?? key });
  return { ...(entry ?? fresh), content };
}

function fromCommandLine(text: string): Value {
  if (/^(true|yes|on|t|y)$/i.test(text)) return true;
  if (/^(false|no|off|f|n)$/i.test(text)) return false;
  if (/^[-+]?\d+$/.test(text)) return int(BigInt(text));
  return /^[-+]?(\d+\.\d*|\.\d+)$/.test(text) ? new Float(Number(text)) : text;
}
