/** V8 keeps a substring of this length or more as a view into the string that it was cut from. */
const SHORTEST_VIEW = 13;

/** A value that is safe to store: a text is copied, so that it does not keep a chunk of its file in memory. */
export function ownCopy<T>(value: T): T | string {
  return typeof value === 'string' && value.length >= SHORTEST_VIEW ? ` ${value}`.slice(1) : value;
}
