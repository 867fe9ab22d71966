import type { Problem } from '../findings/finding.js';
import { redactedId } from '../findings/redact.js';
import type { OperationRule } from '../findings/rules.js';
import { type Message, orRedacted, safe, say } from '../text/message.js';
import { readServerWords, type ServerMessage } from './server-messages.js';
import type { Reply } from './transport.js';

/** What a reply that is not a success means. Retries and findings both follow from this. */
export interface Refusal {
  rule: OperationRule;
  status: number;
  messages: ServerMessage[];
  /** The first message, if lightbeam wrote it and not the server. */
  failure?: Message | undefined;
  correlationId?: string | undefined;
  /** What refused, where that is neither the record nor the claim set. */
  obstacle?: keyof typeof OBSTACLE_HINTS | undefined;
  /** Another writer may have been at the same key. */
  mayBeRace: boolean;
}

const OBSTACLE_HINTS = {
  profile: say`Set edfi_api.profile to a Profile that is assigned to this client and allows this. \`lightbeam doctor\` lists them.`,
  gateway: say`This is a web page, so a gateway or firewall may have refused it. Ask the host, and see connection.headers.`,
};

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

const NO_REASON = { message: 'The API gave no reason.' };

export function readRefusal(reply: Reply): Refusal {
  const { status, failure } = reply;
  const { type, correlationId, ...words } = readServerWords(reply);
  const given = failure ? [{ message: String(failure) }] : words.messages;
  const said = [type, ...given.map(({ message }) => message)].join(' ').trim();
  const rule = ruleFor(status, said);
  return {
    rule,
    status,
    messages: given.length > 0 ? given : [NO_REASON],
    failure,
    correlationId,
    obstacle: obstacleIn(reply, said),
    mayBeRace: rule === 'api-conflict' && (said === '' || RACE.test(said)),
  };
}

/**
 * One problem for each server message. `usualHint` replaces the default advice, which fits a write.
 */
export function problemsOf(refusal: Refusal, usualHint?: Message): Problem[] {
  const { rule, status, messages, failure, correlationId, obstacle } = refusal;
  const meaning = failure ?? MEANINGS[rule] ?? say`The API refused the request`;
  const hint = obstacle ? OBSTACLE_HINTS[obstacle] : (usualHint ?? HINTS[rule]);
  return messages.map(({ message, path }) => {
    const summary = orRedacted(message.replace(VARIABLE_PARTS, '…'), meaning);
    return { rule, severity: 'error', status, path, message, summary, hint, correlationId };
  });
}

/** Ids, quoted values and numbers, which differ between failures of one cause. */
const VARIABLE_PARTS =
  /\b[\da-f]{8}(?:-?[\da-f]{4}){4}[\da-f]{8}\b|'[^']*[\d#][^']*'|"[^"]*"|\d{2,}/gi;

/** Such as `403: Access is denied.` */
export function describeReply(reply: Reply): Message {
  const { status, messages, failure, correlationId } = readRefusal(reply);
  const said = failure ?? messages.map(({ message }) => message).join(' ');
  if (status === 0) return say`${said}`;
  if (!correlationId) return say`${safe(status)}: ${said}`;
  return say`${safe(status)}: ${said} (correlation id ${orRedacted(correlationId, safe(redactedId(correlationId) ?? '…'))})`;
}

// From 7.2 the problem `type` names the cause. Older versions and other servers have only their
// wording.
const UNRESOLVED =
  /unresolved.reference|related '.*' resource does not exist|reference could not be resolved|reference validation failed|referenced .* do(es)? not exist/i;
const DEPENDENT = /dependent-item-exists|is a dependency of/i;
const RACE =
  /non-unique|not unique|natural key|duplicate|(identity|multi-user|write).conflict|concurren|another (consumer|user|process)/i;

function ruleFor(status: number, said: string): OperationRule {
  if (status === 0 || status === 429 || status >= 500) return 'api-unavailable';
  if (status === 403) return 'api-forbidden';
  if (status !== 400 && status !== 409) return 'api-refused';
  if (UNRESOLVED.test(said)) return 'api-unresolved-reference';
  if (status === 400) return 'api-invalid';
  return DEPENDENT.test(said) ? 'api-dependent-item' : 'api-conflict';
}

function obstacleIn({ status, body }: Reply, said: string): Refusal['obstacle'] {
  if (status === 403 && body.trimStart().startsWith('<')) return 'gateway';
  // A 400 may well be about a property such as `profileThumbnail`.
  const ofProfile = status === 400 ? /data.policy|:profile:/i : /data.policy|\bprofiles?\b/i;
  return status >= 400 && status < 500 && ofProfile.test(said) ? 'profile' : undefined;
}
