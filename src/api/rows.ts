import { WordedError } from '../errors.js';
import { compact, parseJson } from '../json/parse.js';
import { closingQuote, skipSpace } from '../json/scan.js';
import { asObject, asText, isObject, type JsonObject } from '../json/value.js';
import { type Message, say } from '../text/message.js';
import type { Outcome } from './http.js';
import { describeReply } from './refusal.js';

/** A record as the API returned it. */
export interface Row {
  id: string | undefined;
  /** On one line, with numbers spelt as the server spelt them. */
  text: string;
  value: JsonObject;
}

/** A read that the API refused or could not serve. It concerns one endpoint, not the run. */
export class ReadFailure extends WordedError {
  constructor(readonly outcome: Outcome) {
    super(describeReply(outcome));
  }

  /** For an answer that came but is not what was asked for. */
  static because(failure: Message): ReadFailure {
    return new ReadFailure({
      status: 200,
      headers: {},
      body: '',
      failure,
      wasRetried: false,
      gaveUp: false,
      movedTo: undefined,
    });
  }
}

/** The records in an answer to a GET. Anything but a whole JSON array of objects is a failure. */
export function rowsOf(outcome: Outcome): Row[] {
  if (outcome.status !== 200) throw new ReadFailure(outcome);
  try {
    const values = parseJson(outcome.body);
    if (Array.isArray(values) && values.every(isObject)) {
      const texts = lazily(() => elementsOf(outcome.body));
      return values.map((value, index) => new ReturnedRow(value, texts, index));
    }
  } catch {
    // Reported below, without the parser's quotation of the data.
  }
  throw ReadFailure.because(say`The reply is not a JSON list of records.`);
}

export function rowFrom(text: string): Row {
  const value = asObject(parseJson(text));
  return { id: asText(value.id), text, value };
}

/** Most callers never ask for the text, so it is cut out of the reply only on demand. */
class ReturnedRow implements Row {
  readonly id: string | undefined;

  constructor(
    readonly value: JsonObject,
    private readonly texts: () => string[],
    private readonly index: number,
  ) {
    this.id = asText(value.id);
  }

  get text(): string {
    return this.texts()[this.index] ?? '';
  }
}

function lazily<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

const QUOTE = 0x22;
const OPEN = 0x7b;
const CLOSE = 0x7d;

/** Splits a valid JSON array of objects into the text of each. */
function elementsOf(body: string): string[] {
  const array = body.trim().includes('\n') || body.includes('\r') ? compact(body) : body;
  const elements: string[] = [];
  let depth = 0;
  let start = 0;
  for (let at = skipSpace(array, 0); at < array.length; at++) {
    const code = array.charCodeAt(at);
    if (code === QUOTE) at = closingQuote(array, at);
    else if (code === OPEN && depth++ === 0) start = at;
    else if (code === CLOSE && --depth === 0) elements.push(array.slice(start, at + 1));
  }
  return elements;
}
