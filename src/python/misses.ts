import type { Dict, Value } from './values.js';

/** Is told of comparisons and look-ups that may have failed only because two types differ. */
export interface MissListener {
  unequal(text: string, other: Value): void;
  absent(dict: Dict, key: Value): void;
}

// Comparisons happen deep inside filters, tests and methods. Evaluation never waits, so one
// listener serves them all, and text that is compared with text pays nothing for it.
let listener: MissListener | undefined;

/** The listener stays until the next call. */
export function listenForMisses(next: MissListener | undefined): void {
  listener = next;
}

/** Is called when a text was compared with a value of another type. */
export function noteUnequal(text: string, other: Value): false {
  listener?.unequal(text, other);
  return false;
}

/** `dict.get`, which tells the listener of a key that may be there in another type. */
export function lookUp(dict: Dict, key: Value): Value | undefined {
  const found = dict.get(key);
  if (found === undefined && (typeof key !== 'string' || dict.hasTypedKey))
    listener?.absent(dict, key);
  return found;
}
