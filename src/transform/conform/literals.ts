import type { Options } from '../project/options.js';

/**
 * A literal's text as it was written, so that YAML does not retype `007` or `No`. The model decides
 * its type.
 */
export function literalOf(options: Options): string {
  return options.value === null ? '' : options.text();
}

/** Whether text could be meant as a column's name, which a number, a boolean or a URI hardly is. */
export function isWord(text: string): boolean {
  return !/^([-+]?(\d+\.?\d*|\.\d+)|true|false)$/i.test(text) && !text.includes('://');
}

/** Whether the key is written, even with nothing after it. */
export function hasKey(options: Options, key: string): boolean {
  return options.children().some(({ name }) => name === key);
}

/** Looks text up in a mapping of literals. A key in the same letter case wins over any other. */
export function lookupOf(pairs: Options, isExact = false): (text: string) => string | undefined {
  const exact = new Map(pairs.children().map((pair) => [pair.name, literalOf(pair)]));
  const folded = new Map([...exact].map(([key, value]) => [key.toLowerCase(), value]));
  return (text) => exact.get(text) ?? (isExact ? undefined : folded.get(text.toLowerCase()));
}
