import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../config/settings.js';
import { ApiError, type LightbeamError } from '../errors.js';
import { type Message, safe, say } from '../text/message.js';
import { EchoFilter } from './echo.js';
import { describeFailure, throwIfLasting, underlying } from './failures.js';
import { CommonHeaders } from './headers.js';
import { asksToWait, backoffMs, requestedWaitMs } from './pacing.js';
import { type ProxyServer, proxySecrets } from './proxy.js';
import { RequestQueue } from './request-queue.js';
import {
  addressOf,
  type HttpRequest,
  header,
  type Reply,
  ReplyTooLarge,
  type Transport,
} from './transport.js';

export interface Outcome extends Reply {
  /** An earlier attempt failed, and may still have been carried out. */
  wasRetried: boolean;
  /** The API was still unavailable after the last retry. */
  gaveUp: boolean;
  /** Where the answer came from, if the request was redirected. */
  movedTo: string | undefined;
}

export interface RequestOptions {
  /** Supplies the headers for each attempt, since a token can expire between two. */
  headers?: () => Promise<Record<string, string>> | Record<string, string>;
  /**
   * Is asked when the request's turn comes, since a token can also expire in the queue. With `none`,
   * the request gives up its turn and waits for `headers` again.
   */
  headersAtTurn?: () => Record<string, string> | 'same' | 'none';
  /** Other requests wait for this one, so it passes them in the queue. */
  goesFirst?: boolean;
  retries?: number | undefined;
  isWrite?: boolean;
  /** The run can do without the request, so it is retried only when the server asks for a wait. */
  isOptional?: boolean | undefined;
}

/** How long requests under way may take to finish after a stop, so their answers are recorded. */
const GRACE_MS = 2000;
const MOST_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
/**
 * A write follows only these redirects. The others lead to a page to look at, such as a sign-in.
 */
const WRITE_REDIRECTS = [307, 308];
/** Matches the error bodies that no retry can fix. */
const PERMANENT_ERRORS = /system:configuration|too-many-tokens/;

/** Sends HTTP requests with retries, backoff, redirects and a limit on concurrency. */
export class Http {
  readonly commonHeaders: CommonHeaders;
  private readonly secretsByOrigin = new Map<string, string[]>();
  private readonly queue: RequestQueue;
  private readonly stopping = new AbortController();

  constructor(
    private readonly transport: Transport,
    private readonly settings: Config['connection'],
    private readonly debug: (message: Message) => void,
  ) {
    this.commonHeaders = new CommonHeaders(settings.headers);
    this.queue = new RequestQueue(transport, settings, this.stopping.signal);
    setMaxListeners(0, this.stopping.signal);
  }

  /** Gives the last reply, whatever its status. Throws only when the run cannot go on. */
  async request(request: HttpRequest, options: RequestOptions = {}): Promise<Outcome> {
    const { retries = this.settings.num_retries } = options;
    let movedTo: string | undefined;
    let redirects = 0;
    for (let attempt = 0; ; ) {
      const given = options.headers?.() ?? request.headers;
      const own = given instanceof Promise ? await given : given;
      let current = this.prepare(request, own, movedTo);
      const requestNow = () => {
        const headers = options.headersAtTurn?.() ?? 'same';
        if (typeof headers === 'object') current = this.prepare(request, headers, movedTo);
        return headers === 'none' ? undefined : current;
      };
      const sending = this.queue.send(requestNow, options.goesFirst);
      const { reply, isLasting } = await this.settle(sending, current.origin);
      if (!reply) continue;
      if (
        (options.isWrite ? WRITE_REDIRECTS : REDIRECTS).includes(reply.status) &&
        reply.headers.location &&
        redirects++ < MOST_REDIRECTS
      ) {
        movedTo = redirectTarget(current, reply);
        continue;
      }
      const isTransient = !isLasting && this.isTransient(reply);
      if (!isTransient || attempt >= retries || (options.isOptional && !asksToWait(reply))) {
        const { status, body, failure } = reply;
        const wasRetried = attempt > 0;
        return {
          status,
          body,
          headers: reply.headers,
          failure,
          request: current,
          wasRetried,
          gaveUp: isTransient,
          movedTo,
        };
      }
      const gave = reply.failure ?? safe(reply.status);
      this.debug(say`${safe(request.method)} ${addressIn(current)} gave ${gave}; retrying`);
      const requested = requestedWaitMs(reply);
      if (requested === undefined) await this.backOff(attempt);
      else this.queue.holdFor(requested);
      attempt++;
    }
  }

  /** The level of `pool_size: auto`. */
  get poolSize(): number | undefined {
    return this.queue.level;
  }

  proxyFor(url: string): ProxyServer | undefined {
    return this.transport.proxyFor?.(url);
  }

  backOff(attempt: number): Promise<void> {
    return this.wait(backoffMs(this.settings.backoff_factor, attempt));
  }

  /** From now on, every request throws `reason`. */
  stop(reason: LightbeamError): void {
    if (this.stopping.signal.aborted) return;
    this.stopping.abort(reason);
    setTimeout(() => this.transport.close(), GRACE_MS).unref();
  }

  close(): Promise<void> {
    this.stopping.abort(new ApiError(say`The connection is closed.`));
    return this.transport.close();
  }

  private prepare(
    request: HttpRequest,
    own: HttpRequest['headers'],
    movedTo: string | undefined,
  ): HttpRequest {
    const { origin, path } = movedTo ? addressOf(movedTo) : request;
    const { commonHeaders } = this;
    const common =
      origin === request.origin ? commonHeaders.forOrigin(origin) : commonHeaders.forAnyone;
    const headers = Object.assign({}, common, own);
    const { method, body } = request;
    return { method, origin, path, headers, body, secrets: this.secretsFor(origin) };
  }

  private secretsFor(origin: string): string[] {
    let secrets = this.secretsByOrigin.get(origin);
    if (!secrets) {
      // A server behind a tunnel never sees the proxy's credentials, so only `http:` can echo them.
      const proxy = this.proxyFor(origin);
      secrets = [
        ...this.commonHeaders.secrets,
        ...(origin.startsWith('http:') ? proxySecrets(proxy) : []),
      ];
      this.secretsByOrigin.set(origin, secrets);
    }
    return secrets;
  }

  /** Turns a failure that may pass into a reply of status 0. */
  private async settle(
    sending: Promise<Reply | undefined>,
    origin: string,
  ): Promise<{ reply: Reply | undefined; isLasting: boolean }> {
    try {
      return { reply: await sending, isLasting: false };
    } catch (error) {
      this.stopping.signal.throwIfAborted();
      const cause = underlying(error);
      throwIfLasting(cause, origin);
      const failure = describeFailure(cause, this.proxyFor(origin));
      const reply = { status: 0, headers: {}, body: '', failure };
      return { reply, isLasting: error instanceof ReplyTooLarge };
    }
  }

  private isTransient({ status, body }: Reply): boolean {
    if (status === 0) return true;
    // A 401 calls for a new token, not for the same request again.
    const isListed =
      status >= 400 && status !== 401 && this.settings.retry_statuses.includes(status);
    return isListed && !PERMANENT_ERRORS.test(body);
  }

  private async wait(ms: number): Promise<void> {
    const { signal } = this.stopping;
    await sleep(ms, undefined, { signal }).catch(() => signal.throwIfAborted());
  }
}

/** Drops the query, which can hold a student's id. */
function withoutQuery({ origin, path }: HttpRequest): string {
  return origin + path.split('?')[0];
}

/**
 * The request's address for a message. Its path is filtered, since it can hold an id or whatever a
 * redirect put there.
 */
function addressIn(request: HttpRequest): Message {
  return say`${safe(request.origin)}${new EchoFilter(request).cut(request.path.split('?')[0] ?? '')}`;
}

function redirectTarget(request: HttpRequest, reply: Reply): string {
  const from = withoutQuery(request);
  const location = header(reply, 'location') ?? '';
  const target = URL.canParse(location, from) ? new URL(location, from) : undefined;
  const refuse = (reason: string) => {
    const to = new EchoFilter(request).cut(`${target?.origin}${target?.pathname}`);
    return new ApiError(say`${addressIn(request)} redirects to ${to}, ${safe(reason)}.`, {
      hint: say`If that is the right address, put it in edfi_api. If it is a sign-in page, a gateway is in the way: ask the host of the API to let this machine through.`,
    });
  };
  if (!target || !/^https?:$/.test(target.protocol)) throw refuse('which is no web address');
  if (target.origin === request.origin) return target.href;
  if (from.startsWith('https:') && target.protocol === 'http:') throw refuse('which is not HTTPS');
  if (request.headers.authorization) throw refuse('and credentials are not sent to another origin');
  return target.href;
}
