/** A test for names against patterns in which `*` stands for any text. Ignores letter case. */
export function matchesAny(patterns: readonly string[]): (name: string) => boolean {
  if (patterns.length === 0) return () => false;
  const sources = patterns.map((pattern) => pattern.split(/\*+/).map(escapeRegExp).join('.*'));
  const expression = new RegExp(`^(?:${sources.join('|')})$`, 'is');
  return (name) => expression.test(name);
}

/** The regular expression for a pattern with `*`, `?` and `[abc]`, as in a shell. */
export function wildcardSource(pattern: string): string {
  return pattern.replace(
    /\*+|\?|\[(!?)((?:\d-\d|[a-z]-[a-z]|[A-Z]-[A-Z]|[\w ])+)\]|./gs,
    (piece, not, set) => {
      if (set) return `[${not ? '^' : ''}${set}]`;
      return piece === '?' ? '.' : piece.startsWith('*') ? '.*' : escapeRegExp(piece);
    },
  );
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
