import { tryParseJson } from '../json/parse.js';
import { isObject, type Json, stringify } from '../json/value.js';
import { replaceSpans, type Span } from '../text/words.js';

/** A real error message may quote one or two values, so it takes this many to count as an echo. */
const FEWEST_ECHOED = 3;
/** Bounds the work for each word of a reply. A value is recognised by this much of its start. */
const MOST_WORDS_COMPARED = 50;
const WORD = /[\p{L}\p{N}]+/gu;

/** A stretch of a text that the record has too. */
interface Match extends Span {
  /** Which of the record's values it is, if it is a whole one. */
  value: string[] | undefined;
}

const wordsOf = (text: string) => text.toLowerCase().match(WORD) ?? [];

/** Finds a record in a text by its words alone, so that layout, order and quoting do not matter. */
export class SentRecord {
  private readonly words = new Set<string>();
  /** Each value as its words. */
  private readonly values = new Map<string, string[]>();

  constructor(body: string | undefined) {
    const record = tryParseJson(body ?? '');
    if (isObject(record)) this.learn(record);
  }

  cutFrom(text: string): string {
    const enough = Math.min(FEWEST_ECHOED, this.values.size);
    if (enough < 2) return text;
    const runs = this.runsIn(text);
    const echoes = runs.filter((run) => valuesIn(run) >= enough);
    // An echo in whole sentences has no long runs, and shows only in how much of the record is there.
    const others = runs.filter((run) => valuesIn(run) < enough).flat();
    const isScattered =
      valuesIn(others) >= FEWEST_ECHOED && valuesIn(others) > this.values.size / 2;
    const scattered = isScattered ? others.filter(({ value }) => value) : [];
    const cuts = [
      ...echoes.map(withoutQuotedValue).map(spanOf),
      ...scattered.filter((match) => !isQuotedValue(match, scattered, text)),
    ];
    return replaceSpans(text, cuts, '…');
  }

  private learn(json: Json | undefined): void {
    if (Array.isArray(json)) for (const item of json) this.learn(item);
    else if (isObject(json)) {
      for (const [name, member] of Object.entries(json)) {
        for (const word of wordsOf(name)) this.words.add(word);
        this.learn(member);
      }
    } else {
      const words = wordsOf(typeof json === 'string' ? json : stringify(json ?? null));
      for (const word of words) this.words.add(word);
      if (words.length > 0) this.values.set(words.join(), words.slice(0, MOST_WORDS_COMPARED));
    }
  }

  /** The stretches of a text that have no word but the record's. */
  private runsIn(text: string): Match[][] {
    const found = [...text.matchAll(WORD)];
    const words = found.map(([word]) => word.toLowerCase());
    const longestFirst = [...this.values.values()].sort((a, b) => b.length - a.length);
    const runs: Match[][] = [[]];
    for (let at = 0; at < words.length; ) {
      const isKnown = this.words.has(words[at] ?? '');
      const value = isKnown
        ? longestFirst.find((each) => each.every((word, offset) => word === words[at + offset]))
        : undefined;
      const start = found[at]?.index ?? 0;
      at += value?.length ?? 1;
      const last = found[at - 1];
      if (isKnown && last) runs.at(-1)?.push({ start, end: last.index + last[0].length, value });
      else if (runs.at(-1)?.length) runs.push([]);
    }
    return runs;
  }
}

function spanOf(run: Match[]): Span {
  return { start: run[0]?.start ?? 0, end: run.at(-1)?.end ?? 0 };
}

function valuesIn(matches: Match[]): number {
  return new Set(matches.flatMap(({ value }) => (value ? [value] : []))).size;
}

/**
 * A value at either end of a run that occurs in it twice belongs to the error message, not to the
 * echo, and is kept.
 */
function withoutQuotedValue(run: Match[]): Match[] {
  const values = run.filter(({ value }) => value);
  const isRepeated = (match: Match | undefined): match is Match =>
    values.some((other) => other !== match && other.value === match?.value);
  const [first, last] = [values[0], values.at(-1)];
  if (isRepeated(first)) return run.slice(run.indexOf(first) + 1);
  return isRepeated(last) ? run.slice(0, run.indexOf(values.at(-2) ?? last) + 1) : run;
}

/**
 * Among scattered values, one that alone stands in quotes is taken to belong to the error message.
 */
function isQuotedValue(match: Match, all: Match[], text: string): boolean {
  const isQuoted = ({ start }: Match) => /["']/.test(text.charAt(start - 1));
  return isQuoted(match) && all.every((other) => other === match || !isQuoted(other));
}
