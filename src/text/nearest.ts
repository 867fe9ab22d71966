import { distance } from 'fastest-levenshtein';

const LONGEST_TYPO = 400;

/** The candidate that `word` is most likely a typo of, if any is close. Ignores letter case. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > LONGEST_TYPO) return undefined;
  const typed = word.toLowerCase();
  let best: string | undefined;
  let fewestEdits = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(typed, candidate.toLowerCase());
    if (edits < fewestEdits && edits < typed.length) [best, fewestEdits] = [candidate, edits];
  }
  return best;
}

export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  const match = nearest(word, candidates);
  return match && `Did you mean ${match}?`;
}
