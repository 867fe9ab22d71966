import type { Problem } from '../findings/finding.js';
import type { OperationRule } from '../findings/rules.js';
import { tryParseJson } from '../json/parse.js';
import { asList, asObject, asText, isObject, type Json, type JsonObject } from '../json/value.js';
import { withoutEntities } from '../text/escapes.js';
import { type Message, orRedacted, safe, say } from '../text/message.js';
import { shorten } from '../text/words.js';
import { EchoFilter } from './echo.js';
import type { Reply } from './transport.js';

interface Complaint {
  message: string;
  path?: string | undefined;
}

/** What a reply that is not a success means. Retries and findings both follow from this. */
export interface Refusal {
  rule: OperationRule;
  status: number;
  complaints: Complaint[];
  /** The first complaint, where that is lightbeam's own. */
  failure?: Message | undefined;
}

const HINTS: Partial<Record<OperationRule, Message>> = {
  'api-invalid': say`Correct the record. \`lightbeam validate\` finds most of these before a load.`,
  'api-unresolved-reference': say`Load the record that it refers to first, or correct the reference.`,
  'api-dependent-item': say`Delete the records that refer to it first. They may be invisible to these credentials.`,
  'api-conflict': say`Another record already uses this id or unique value.`,
  'api-forbidden': say`Check the client's claim set, organizations and namespaces. A person is reachable only once associated with one of its organizations.`,
  'api-unavailable': say`The next run tries again. If this lasts, tell the host of the API.`,
};

/** What `redact` says in place of the server's words. */
const MEANINGS: Partial<Record<OperationRule, Message>> = {
  'api-invalid': say`The API refused the request as invalid`,
  'api-unresolved-reference': say`The API refused the request: a reference leads nowhere`,
  'api-dependent-item': say`The API refused the request: other records refer to this one`,
  'api-conflict': say`The API refused the request: it conflicts with another record`,
  'api-forbidden': say`The API refused the request: these credentials may not make it`,
  'api-unavailable': say`The API could not serve the request`,
};

export function readRefusal(reply: Reply): Refusal {
  const { status, failure } = reply;
  const body = tryParseJson(reply.body);
  const complaints = failure ? [{ message: String(failure) }] : complaintsOf(reply, body);
  if (complaints.length === 0) complaints.push({ message: 'The API gave no reason.' });
  const said = [asText(asObject(body).type), ...complaints.map(({ message }) => message)].join(' ');
  return { rule: ruleFor(status, said), status, complaints, failure };
}

/** One problem for each complaint. */
export function problemsOf({ rule, status, complaints, failure }: Refusal): Problem[] {
  const meaning = failure ?? MEANINGS[rule] ?? say`The API refused the request`;
  return complaints.map(({ message, path }) => {
    const general = message.replace(/'[^']*[\d#][^']*'|"[^"]*"|\d{2,}/g, '…');
    const summary = orRedacted(general, meaning);
    return { rule, severity: 'error', status, path, message, summary, hint: HINTS[rule] };
  });
}

/** Such as `403: Access is denied.` */
export function describeReply(reply: Reply): Message {
  const { status, complaints, failure } = readRefusal(reply);
  const said = failure ?? complaints.map(({ message }) => message).join(' ');
  return status === 0 ? say`${said}` : say`${safe(status)}: ${said}`;
}

// From 7.2 the type says it. Older versions have only their wording.
const UNRESOLVED =
  /unresolved-reference|related '.*' resource does not exist|reference could not be resolved/i;
const DEPENDENT = /dependent-item-exists|is a dependency of/i;

function ruleFor(status: number, said: string): OperationRule {
  if (status === 0 || status === 429 || status >= 500) return 'api-unavailable';
  if (status === 403) return 'api-forbidden';
  if (status !== 400 && status !== 409) return 'api-refused';
  if (UNRESOLVED.test(said)) return 'api-unresolved-reference';
  if (status === 400) return 'api-invalid';
  return DEPENDENT.test(said) ? 'api-dependent-item' : 'api-conflict';
}

/** A `detail` or `message` that only points at the lists beside it. */
const SIGNPOST = /^The request is invalid\.$|See '\w+' for details|^Data validation failed\.?$/i;

const MOST_COMPLAINTS = 20;

function complaintsOf(reply: Reply, body: Json | undefined): Complaint[] {
  const echo = new EchoFilter(reply.request);
  const found = isObject(body)
    ? complaintsIn(body, echo)
    : [{ message: asText(body) ?? plainText(echo.withoutSecrets(reply.body)) }];
  const tidy = (text: string, longest: number) =>
    shorten(echo.cut(text).replace(/\s+/g, ' ').trim(), longest);
  return found
    .map(({ message, path }) => ({ message: tidy(message, 500), path: path && tidy(path, 200) }))
    .filter(({ message }) => message !== '');
}

function complaintsIn(body: JsonObject, echo: EchoFilter): Complaint[] {
  const lists: Complaint[][] = [
    byPath(body.validationErrors),
    byPath(body.modelState),
    byPath(body.errors),
    textsOf(body.errors).map((message) => ({ message })),
  ];
  const specific = lists
    .filter((list) => !echo.isOnlyEcho(list.map(({ message }) => message)))
    .flat()
    .slice(0, MOST_COMPLAINTS);
  const general = [body.detail, body.message, body.error_description, body.error, body.title]
    .map((value) => asText(value) ?? asText(asObject(value).message))
    .find(Boolean);
  const [first, ...rest] = specific;
  if (!first) return general ? [{ message: general }] : [];
  if (!general || SIGNPOST.test(general) || first.message === general) return specific;
  return [{ ...first, message: `${general} ${first.message}` }, ...rest];
}

function byPath(errors: Json | undefined): Complaint[] {
  return Object.entries(asObject(errors)).flatMap(([name, messages]) => {
    const path = name.startsWith('$') ? name : `$.${name.replace(/^request\.?/, '')}`;
    const texts = typeof messages === 'string' ? [messages] : textsOf(messages);
    return texts.map((message) => ({ message, path: path.replace(/\.$/, '') }));
  });
}

function textsOf(list: Json | undefined): string[] {
  return asList(list).flatMap((item) => asText(item) ?? asText(asObject(item).message) ?? []);
}

/** Gateways answer with HTML pages. */
function plainText(body: string): string {
  const text = body
    .slice(0, 100_000)
    .replace(/<(script|style)\b.*?(?:<\/\1>|$)/gis, '')
    .replace(/<[^<>]*>/g, ' ');
  return withoutEntities(text);
}
