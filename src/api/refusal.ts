import type { Problem } from '../findings/finding.js';
import type { OperationRule } from '../findings/rules.js';
import { tryParseJson } from '../json/parse.js';
import { asList, asObject, asText, isObject, type Json, type JsonObject } from '../json/value.js';
import { shorten } from '../text/words.js';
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
}

const HINTS: Partial<Record<OperationRule, string>> = {
  'api-invalid': 'Correct the record. `lightbeam validate` finds most of these before a load.',
  'api-unresolved-reference': 'Load the record that it refers to first, or correct the reference.',
  'api-dependent-item':
    'Delete the records that refer to it first. They may be invisible to these credentials.',
  'api-conflict': 'Another record already uses this id or unique value.',
  'api-forbidden':
    "Check the client's claim set, organizations and namespaces. A person is reachable only once associated with one of its organizations.",
  'api-unavailable': 'The next run tries again. If this lasts, tell the host of the API.',
};

export function readRefusal(reply: Reply): Refusal {
  const body = tryParseJson(reply.body);
  const found = isObject(body)
    ? complaintsIn(body)
    : [{ message: asText(body) ?? plainText(reply.body) }];
  const complaints = found
    .map(({ message, path }) => ({ message: tidyMessage(message), path }))
    .filter(({ message }) => message !== '');
  if (complaints.length === 0)
    complaints.push({ message: 'The API gave no reason.', path: undefined });
  const said = [asText(asObject(body).type), ...complaints.map(({ message }) => message)].join(' ');
  return { rule: ruleFor(reply.status, said), status: reply.status, complaints };
}

/** One problem for each complaint. */
export function problemsOf({ rule, status, complaints }: Refusal): Problem[] {
  return complaints.map(({ message, path }) => {
    const summary = message.replace(/'[^']*[\d#][^']*'|"[^"]*"|\d{2,}/g, '…');
    return { rule, severity: 'error', status, path, message, summary, hint: HINTS[rule] };
  });
}

/** Such as `403: Access is denied.` */
export function describeReply(reply: Reply): string {
  const said = readRefusal(reply)
    .complaints.map(({ message }) => message)
    .join(' ');
  return reply.status === 0 ? said : `${reply.status}: ${said}`;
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

function complaintsIn(body: JsonObject): Complaint[] {
  const specific = [
    ...byPath(body.validationErrors),
    ...byPath(body.modelState),
    ...byPath(body.errors),
    ...textsOf(body.errors).map((message) => ({ message })),
  ].slice(0, MOST_COMPLAINTS);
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
    return texts.map((message) => ({ message, path: shorten(path.replace(/\.$/, ''), 200) }));
  });
}

function textsOf(list: Json | undefined): string[] {
  return asList(list).flatMap((item) => asText(item) ?? asText(asObject(item).message) ?? []);
}

/** Gateways answer with HTML pages. */
function plainText(body: string): string {
  return body
    .slice(0, 20_000)
    .replace(/<(script|style)\b.*?<\/\1>/gis, '')
    .replace(/<[^<>]*>/g, ' ');
}

/** Some servers echo the request, which must not carry a record or a token into a log. */
function tidyMessage(message: string): string {
  const safe = message
    .slice(0, 5000)
    .replace(/\{\s*\\?".*/s, '{…}')
    .replace(/\b(Bearer|Basic) [\w.~+/=-]{16,}/g, '$1 …');
  return shorten(safe.replace(/\s+/g, ' ').trim(), 500);
}
