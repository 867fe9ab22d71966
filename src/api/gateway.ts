import { ApiError } from '../errors.js';
import { type Message, safe, say } from '../text/message.js';
import { throughProxy } from './failures.js';
import type { Http, Outcome } from './http.js';
import { proxyHint } from './proxy.js';
import { describeReply } from './refusal.js';

// A gateway, firewall or proxy can answer in the API's place. No change to the address or the
// credentials helps then, so these replies are told apart from the API's own.

/** Matches Ed-Fi problem details and OAuth errors, which show that the API itself answered. */
const API_WORDS =
  /urn:ed-fi:|"error"\s*:\s*"(invalid_(client|grant|request|scope)|unauthorized_client|access_denied)"/;
const GATEWAY_KEY = /subscription.?key|api.?key/i;
const BARRIER =
  /type=["']?password|\b(sign|log)[ -]?(in|on)\b|\b(sso|saml\w*|captcha|blocked)\b|access denied|request rejected/i;
const SIGN_IN_PATH = /(sign|log)[_-]?(in|on)|\b(sso|saml2?|adfs|authorize)\b/i;
/** Any web server has a page for these statuses, so they say nothing about a gateway. */
const ORDINARY_ERRORS = [400, 404, 405, 410, 500];

/** The error for a reply that seems not to be the API's. Undefined if it may be. */
export function gatewayError(http: Http, url: string, reply: Outcome): ApiError | undefined {
  if (!isFromGateway(reply)) return undefined;
  const route = throughProxy(http.proxyFor(url));
  // Only the origin is shown, because the query of a sign-in page holds its session.
  const moved = reply.movedTo
    ? say`, after a redirect to ${safe(new URL(reply.movedTo).origin)}`
    : say``;
  return new ApiError(
    say`A gateway or firewall seems to have answered the request for ${safe(url)}${route}${moved}. It said ${describeReply(reply)}`,
    { hint: gatewayHint(url, reply) },
  );
}

/** The error for a request that got no reply, or none but "try again". `setting` gives the URL. */
export function unreachableError(
  http: Http,
  url: string,
  reply: Outcome,
  setting: Message,
): ApiError {
  const proxy = http.proxyFor(url);
  const noAnswer = proxy ? proxyHint(proxy) : say`Check ${setting} and the network.`;
  return new ApiError(say`Cannot reach ${safe(url)}. ${describeReply(reply)}`, {
    hint: reply.status === 0 ? noAnswer : unavailableHint(reply),
  });
}

export function isHtml({ body }: Outcome): boolean {
  return /^\s*</.test(body);
}

function isFromGateway(reply: Outcome): boolean {
  const { status, body, movedTo } = reply;
  const isPage = isHtml(reply);
  if (!isPage && API_WORDS.test(body)) return false;
  if (status === 403 || status === 407 || status === 511) return true;
  // The API itself answers 401 here only to a request that carried credentials.
  if (status === 401)
    return isPage || !reply.request?.headers.authorization || GATEWAY_KEY.test(body);
  if (!isPage) return false;
  if (movedTo && SIGN_IN_PATH.test(movedTo.split('?')[0] ?? '')) return true;
  return status < 400 ? BARRIER.test(body) : !ORDINARY_ERRORS.includes(status);
}

function gatewayHint(url: string, reply: Outcome): Message {
  const { status, movedTo } = reply;
  if (status === 429 || (status >= 500 && status !== 511)) return unavailableHint(reply);
  const hasLeft = movedTo && new URL(movedTo).origin !== new URL(url).origin;
  const note = hasLeft ? say` They do not follow a redirect to another origin.` : say``;
  return say`Ask the host of the API to let this machine through. If the gateway needs a key, set connection.headers.${note}`;
}

function unavailableHint({ status }: Outcome): Message {
  return status === 429
    ? say`Try again later, or set connection.rate_limit.`
    : say`The API may be down. Try again later, or tell its host.`;
}
