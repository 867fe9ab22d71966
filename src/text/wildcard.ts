/** A test for names against patterns in which `*` stands for any text. Ignores letter case. */
export function matchesAny(patterns: readonly string[]): (name: string) => boolean {
  if (patterns.length === 0) return () => false;
  const sources = patterns.map((pattern) => pattern.split(/\*+/).map(escapeRegExp).join('.*'));
  const expression = new RegExp(`^(?:${sources.join('|')})$`, 'is');
  return (name) => expression.test(name);
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
