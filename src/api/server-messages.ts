import { tryParseJson } from '../json/parse.js';
import { asList, asObject, asText, isObject, type Json, type JsonObject } from '../json/value.js';
import { withoutEntities } from '../text/escapes.js';
import { shorten } from '../text/words.js';
import { EchoFilter } from './echo.js';
import { header, type Reply } from './transport.js';

// Each server and gateway formats its errors differently. This file extracts the messages from any
// of them.

export interface ServerMessage {
  message: string;
  path?: string | undefined;
}

/** What a reply says, without the records and secrets that it may repeat. */
export interface ServerWords {
  messages: ServerMessage[];
  /** Such as `urn:ed-fi:api:data-conflict:unresolved-reference`. */
  type: string;
  /** What the host needs to find the request in its log. */
  correlationId: string | undefined;
}

/** In order of preference. */
const MESSAGE_NAMES = [
  'detail',
  'exceptionMessage',
  'message',
  'error_description',
  'error',
  'title',
];
const LIST_NAMES = ['validationErrors', 'modelState', 'errors', 'error', 'failures', 'details'];
const PATH_NAMES = ['path', 'pointer', 'field', 'property'];
const ID_NAMES = ['correlationId', 'correlation_id', 'traceId'];

/** A `detail` or `message` that only points at the lists beside it. */
const GENERIC_MESSAGE =
  /^The request is invalid\.$|See '\w+' for details|^Data validation failed\.?$/i;

const MOST_MESSAGES = 20;

export function readServerWords(reply: Reply): ServerWords {
  const echo = new EchoFilter(reply.request);
  const body = tryParseJson(reply.body);
  const tidy = (text: string, longest: number) =>
    shorten(echo.cut(text).replace(/\s+/g, ' ').trim(), longest);
  const id = textIn(asObject(body), ID_NAMES) ?? header(reply, 'x-correlation-id');
  // An id inside the message would make each failure a cause of its own.
  const withoutId = (text: string) => (id && id.length > 7 ? text.replaceAll(id, '…') : text);

  const found =
    body === undefined
      ? [{ message: plainText(echo.withoutSecrets(reply.body)) }]
      : anyIn(body, echo);
  const messages = found
    .map(({ message, path }) => ({
      message: tidy(withoutId(message), 500),
      path: path && tidy(path, 200),
    }))
    .filter(({ message }) => message !== '');
  return {
    messages,
    type: asText(asObject(body).type) ?? '',
    correlationId: id && tidy(id, 100),
  };
}

function anyIn(body: Json, echo: EchoFilter): ServerMessage[] {
  if (typeof body === 'string') return [{ message: body }];
  const outer = Array.isArray(body) ? { errors: body } : asObject(body);
  const inner = asObject(member(outer, 'error'));
  const known = messagesIn(textIn(inner, MESSAGE_NAMES) ? inner : outer, echo);
  return known.length > 0 ? known : [{ message: excerptOf(body) }];
}

function messagesIn(body: JsonObject, echo: EchoFilter): ServerMessage[] {
  const specific = LIST_NAMES.map((name) => listed(member(body, name), name))
    .filter((list) => !echo.isOnlyEcho(list.map(({ message }) => message)))
    .flat()
    .filter(({ message }) => message !== '')
    .slice(0, MOST_MESSAGES);
  const general = textIn(body, MESSAGE_NAMES);
  const [first, ...rest] = specific;
  if (!first) return general ? [{ message: general }] : [];
  if (!general || GENERIC_MESSAGE.test(general) || first.message === general) return specific;
  const lead = /[.:!?]\s*$/.test(general) ? general : `${general}.`;
  return [{ ...first, message: `${lead} ${first.message}` }, ...rest];
}

/** Reads a list of messages, or a mapping from each path to its messages. */
function listed(value: Json | undefined, name: string): ServerMessage[] {
  if (Array.isArray(value)) return value.map(messageOf);
  // A mapping under `error` or `details` is often not one of paths, so it is ignored.
  if (name === 'error' || name === 'details') return [];
  return Object.entries(asObject(value)).flatMap(([path, messages]) =>
    (typeof messages === 'string' ? [messages] : asList(messages)).map((item) => ({
      message: messageOf(item).message,
      path: jsonPath(path),
    })),
  );
}

function messageOf(item: Json): ServerMessage {
  if (!isObject(item)) return { message: asText(item) ?? '' };
  const path = textIn(item, PATH_NAMES);
  return { message: textIn(item, MESSAGE_NAMES) ?? excerptOf(item), path: path && jsonPath(path) };
}

/** Servers write `$.a[0].b`, `request.a[0].b`, `{requestBody}.a.0.b` or `/a/0/b`. */
function jsonPath(written: string): string {
  if (written.startsWith('$')) return written;
  const steps = written
    .replace(/^(request\b|\{\w+\}|#)/, '')
    .split(/[./]/)
    .filter(Boolean);
  return `$${steps.map((step) => (/^\d+$/.test(step) ? `[${step}]` : `.${step}`)).join('')}`;
}

/** Servers write these names in more than one letter case. */
function member(object: JsonObject, name: string): Json | undefined {
  return object[name] ?? object[name.charAt(0).toUpperCase() + name.slice(1)];
}

function textIn(object: JsonObject, names: string[]): string | undefined {
  return names.map((name) => asText(member(object, name))).find(Boolean);
}

const REASON_NAME =
  /message|msg|reason|detail|descr(?!iptor)|err|fault|problem|cause|^(code|resourceName)$/i;
const NEVER_SHOWN =
  /token|secret|password|authorization|cookie|key$|^(correlation|trace|request)_?id$|^(status|timestamp)$/i;
const MOST_LEAVES = 1000;

/**
 * Picks a few values from an error body of unknown shape, preferring those that read like a reason.
 * The body may hold a whole record, even one that was not sent, so most of it is never shown.
 */
function excerptOf(body: Json): string {
  const leaves = leavesOf(body).filter(([name]) => !NEVER_SHOWN.test(name));
  const reasons = leaves.filter(([name]) => REASON_NAME.test(name));
  const prose = leaves.filter(([, text]) => /\S+ \S+ \S+/.test(text));
  const shown = [...new Set([...reasons.slice(0, 3), ...prose.slice(0, 2)])].slice(0, 3);
  return (shown.length > 0 ? shown : leaves.slice(0, 2))
    .map(([name, text]) => (name ? `${name}: ${text}` : text))
    .join('; ');
}

/** Each plain value with the name that it stands under, outermost first. */
function leavesOf(body: Json): [name: string, text: string][] {
  const leaves: [string, string][] = [];
  const queue: [string, Json | undefined][] = [['', body]];
  for (const [name, value] of queue) {
    if (queue.length > MOST_LEAVES) queue.length = MOST_LEAVES;
    if (Array.isArray(value)) for (const item of value) queue.push([name, item]);
    else if (isObject(value)) for (const entry of Object.entries(value)) queue.push(entry);
    else if (value !== null && value !== '') leaves.push([name, String(value)]);
  }
  return leaves;
}

/**
 * Strips the markup from a gateway's HTML or XML. In any other text, `<` is an ordinary character.
 */
function plainText(body: string): string {
  if (!/^\s*<|<\/\w+>|<br\b/i.test(body.slice(0, 100_000))) return body;
  const text = body
    .slice(0, 100_000)
    .replace(/<!\[CDATA\[(.*?)(?:\]\]>|$)/gs, (_, inner: string) => inner.replaceAll('<', '&lt;'))
    .replace(/<(script|style)\b.*?(?:<\/\1>|$)/gis, '')
    .replace(/<[a-z/!?][^<>]*>/gi, ' ');
  return withoutEntities(text);
}
