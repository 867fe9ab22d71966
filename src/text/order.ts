const ASTRAL = /[\ud800-\udbff][\udc00-\udfff]/g;
const MAY_BE_ASTRAL = /[\ud800-\udbff]/;

/**
 * Text that sorts by code point, as in Python. JavaScript compares UTF-16 units, which puts an emoji
 * or a rare kanji before the characters from U+E000 on.
 */
export function sortableText(text: string): string {
  return MAY_BE_ASTRAL.test(text) ? text.replace(ASTRAL, '\uffff$&') : text;
}

/** The order of code points, which is the same on every machine. */
export function compareText(a: string, b: string): number {
  return a === b ? 0 : sortableText(a) < sortableText(b) ? -1 : 1;
}
