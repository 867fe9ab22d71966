import { tryParseJson } from '../json/parse.js';
import { safe, say } from '../text/message.js';
import type { Outcome } from './http.js';
import { type Refusal, readRefusal } from './refusal.js';
import { header, type Reply } from './transport.js';

// Gateways and proxies can answer in the API's place, with any status. The functions here decide
// what a reply to a write really proves.

const isEmpty = ({ body }: Reply) => body.trim() === '';

/** Whether the body is text other than JSON, such as a proxy's error page. */
export function isPage(reply: Reply): boolean {
  return !isEmpty(reply) && tryParseJson(reply.body) === undefined;
}

/** Whether a POST was stored. The API answers with the record's address, and with no body. */
export function isDelivered(outcome: Outcome): boolean {
  if (outcome.status !== 200 && outcome.status !== 201) return false;
  if (header(outcome, 'location')) return !outcome.body.trimStart().startsWith('<');
  return isEmpty(outcome) && outcome.movedTo === undefined;
}

/** Whether no attempt at this write can have been carried out. */
export function changedNothing({ status, wasRetried }: Outcome): boolean {
  const isTimeout = status === 408 || status === 499;
  return !wasRetried && status >= 400 && status < 500 && !isTimeout;
}

/** The id that the server gave a posted record. */
export function idFrom(reply: Reply): string | undefined {
  // Without the look behind, the search would start again at every character.
  return /(?<![^/?#])([^/?#]+)\/?(?:[?#].*)?$/.exec(header(reply, 'location') ?? '')?.[1];
}

/** Why a write does not count as done. */
export function writeRefusal(outcome: Outcome): Refusal {
  const refusal = readRefusal(outcome);
  if (outcome.status === 0 || outcome.status >= 400) return refusal;
  const what = outcome.status >= 300 ? 'a redirect, which a write never follows' : 'no receipt';
  const failure = say`The reply is ${safe(what)}. A gateway may have answered in the API's place.`;
  const said = isEmpty(outcome) ? '' : ` It says: ${refusal.messages[0]?.message}`;
  return { ...refusal, failure, messages: [{ message: `${failure}${said}` }] };
}
