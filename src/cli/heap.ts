import { setFlagsFromString } from 'node:v8';

/**
 * V8 sees the first rows survive, and from then on makes every row in its long-lived space. Rows
 * that stream die young, so turning that off nearly halves a transform's memory. With so few survivors,
 * collecting on several threads costs more than it saves.
 */
export function tuneHeapForStreaming(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
  setFlagsFromString('--no-parallel-scavenge');
}
