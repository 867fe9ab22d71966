import { ApiError, errorCode, errorMessage, reasonOf, SetupError } from '../errors.js';
import { type Message, safe, say } from '../text/message.js';
import { ProxyError, type ProxyServer } from './proxy.js';

// Classifies and describes the failures of requests that get no reply at all.

const NOT_TLS = /^ERR_SSL_(WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG)$/;
const UNTRUSTED = /CERT|UNABLE_TO_VERIFY|UNABLE_TO_GET_ISSUER/;

/** Unwraps the cause of an error, because `fetch` wraps the real failure in its own. */
export function underlying(error: unknown): unknown {
  return (error instanceof Error && error.cause) || error;
}

export function isTlsError(cause: unknown): boolean {
  const code = errorCode(cause) ?? '';
  return NOT_TLS.test(code) || UNTRUSTED.test(code);
}

/** Throws for a failure that no retry can fix, which stops the run. */
export function throwIfLasting(cause: unknown, origin: string): void {
  if (cause instanceof SetupError) throw cause;
  if (cause instanceof ProxyError && cause.isLasting) {
    throw new ApiError(say`Cannot reach ${safe(origin)}: ${reasonOf(cause)}.`, {
      hint: cause.hint,
    });
  }
  const code = errorCode(cause) ?? '';
  if (NOT_TLS.test(code)) {
    const hint = say`Check the port, or write http:// if the API really is unencrypted.`;
    throw new ApiError(say`${safe(origin)} does not speak HTTPS.`, { hint, cause });
  }
  if (!UNTRUSTED.test(code)) return;
  throw new ApiError(say`The certificate of ${safe(origin)} is not trusted: ${reasonOf(cause)}.`, {
    hint: say`Name the authority that signed it in connection.ca_file.`,
    cause,
  });
}

export function connectionError(cause: unknown): Message {
  const code = errorCode(cause) ?? '';
  if (isTimeout(cause)) return say`timed out`;
  if (code === 'ECONNREFUSED') return say`the connection was refused`;
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return say`the host name was not found`;
  if (NOT_TLS.test(code)) return say`it does not speak HTTPS`;
  if (UNTRUSTED.test(code)) return say`its certificate is not trusted (${reasonOf(cause)})`;
  return code || errorMessage(cause) ? reasonOf(cause) : say`the connection failed`;
}

export function isTimeout(cause: unknown): boolean {
  return /TIMEOUT|TIMEDOUT/.test(errorCode(cause) ?? '');
}

/** Names the proxy in a message, because its failure to answer cannot be told from the server's. */
export function throughProxy(proxy: ProxyServer | undefined): Message {
  return proxy ? say` through the proxy ${safe(proxy.address)}` : say``;
}

export function describeFailure(cause: unknown, proxy: ProxyServer | undefined): Message {
  const route = throughProxy(cause instanceof ProxyError ? undefined : proxy);
  const failure = connectionError(cause);
  const setting = String(failure).includes('timed out') ? say` (see connection.timeout)` : say``;
  return say`No answer${route}: ${failure}${setting}.`;
}
