/** Text for the user in two forms: in full, and as `redact` shows it. Write one with `say`. */
export class Message {
  constructor(
    private readonly full: string,
    readonly redacted: string,
  ) {}

  toString(): string {
    return this.full;
  }

  toJSON(): StoredMessage {
    return { isMessage: true, full: this.full, redacted: this.redacted };
  }
}

interface StoredMessage {
  isMessage: true;
  full: string;
  redacted: string;
}

/** `JSON.parse`, for what lightbeam has stored itself and may hold messages. */
export function parseWithMessages<T>(json: string): T {
  const revive = (_: string, value: StoredMessage | null) =>
    value?.isMessage === true ? new Message(value.full, value.redacted) : value;
  // A reviver is slow, and few values need one.
  return JSON.parse(json, json.includes('"isMessage":true') ? revive : undefined);
}

/** A plain string may hold anything, so `redact` shows none of it. */
export type Wording = Message | string;

const WITHHELD = '…';

export function redactedText(wording: Wording, otherwise = WITHHELD): string {
  return wording instanceof Message ? wording.redacted : wording && otherwise;
}

/**
 * Tags a template literal as a message. `--redact` keeps the literal text, and hides each
 * interpolated value that is not `safe`.
 */
export function say(words: TemplateStringsArray, ...values: Wording[]): Message {
  let full = words[0] ?? '';
  let redacted = full;
  for (const [at, value] of values.entries()) {
    full += `${value}${words[at + 1]}`;
    redacted += `${redactedText(value)}${words[at + 1]}`;
  }
  return new Message(full, redacted);
}

/**
 * Marks text that `--redact` may show: a count, a status, a file and line, or a name from the
 * model, project or settings.
 */
export function safe(text: string | number): Message;
export function safe(text: string | undefined): Message | undefined;
export function safe(text: string | number | undefined): Message | undefined {
  return text === undefined ? undefined : new Message(String(text), String(text));
}

/** A message that shows `data` normally, and `standIn` under `--redact`. */
export function orRedacted(data: Wording, standIn: Message): Message {
  return new Message(String(data), standIn.redacted);
}

/** Joins the parts into one message, skipping those that are empty or undefined. */
export function joined(parts: (Wording | undefined)[], separator = ' '): Message {
  const present = parts.flatMap((part) => part || []);
  const redacted = present.map((part) => redactedText(part)).filter(Boolean);
  return new Message(present.join(separator), redacted.join(separator));
}
