import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectionError, isTimeout, throughProxy, underlying } from '../../../api/failures.js';
import { userAgent } from '../../../api/headers.js';
import { ProxyError, proxyFor } from '../../../api/proxy.js';
import { positive } from '../../../config/kinds.js';
import { errorCode, fileError, reasonOf, SetupError } from '../../../errors.js';
import { withoutPercents } from '../../../text/escapes.js';
import { type Message, safe, say } from '../../../text/message.js';
import type { TransformContext } from '../../engine/table.js';
import type { Options } from '../../project/options.js';

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 30_000;

interface Failure {
  status?: number;
  reason: Message;
  isRetryable: boolean;
  hint?: Message;
}

/** A URL for messages, without its credentials and query, which may be secrets. */
export function publicName({ origin, pathname }: URL): string {
  return origin + pathname;
}

/**
 * Saves the URL to a scratch file, and gives its path. So a transfer that breaks can start again
 * before any row has been used. Undefined if an optional source is not there.
 */
export function planDownload(
  url: URL,
  options: Options,
  context: TransformContext,
): () => Promise<string | undefined> {
  const timeoutMs = (options.get('timeout')?.as(positive) ?? 60) * 1000;
  const retries = options.get('retries')?.integer() ?? 3;
  return async () => {
    const file = context.spill.newFile();
    for (let attempt = 0; ; attempt++) {
      const failure = await download(url, file, timeoutMs, context.signal);
      context.monitor.throwIfStopped();
      if (!failure) return file;
      const { status, reason, isRetryable, hint } = failure;
      if (status === 404 && options.isOn('optional')) return undefined;
      if (!isRetryable || attempt >= retries)
        options.reject(
          undefined,
          say`cannot download ${safe(publicName(url))}: ${reason}.`,
          hint ?? say`Check the URL. The source's timeout and retries say how long to try.`,
        );
      await sleep(Math.min(FIRST_WAIT_MS * 2 ** attempt, LONGEST_WAIT_MS), undefined, {
        signal: context.signal,
      }).catch(() => context.monitor.throwIfStopped());
    }
  };
}

async function download(
  url: URL,
  file: string,
  timeoutMs: number,
  signal: AbortSignal | undefined,
): Promise<Failure | undefined> {
  const [{ fetch }, { Network }] = await Promise.all([
    import('undici'),
    import('../../../api/network.js'),
  ]);
  const route = throughProxy(proxyFor(url));
  const network = new Network({ timeoutMs: Math.ceil(timeoutMs) });
  const credentials = Buffer.from(withoutPercents(`${url.username}:${url.password}`)).toString(
    'base64',
  );
  const headers: Record<string, string> = { 'user-agent': userAgent() };
  if (url.username) headers.authorization = `Basic ${credentials}`;
  try {
    const { ok, status, body } = await fetch(publicName(url) + url.search, {
      dispatcher: network.dispatcher,
      headers,
      signal: signal ?? null,
    });
    const isRetryable = status >= 500 || status === 408 || status === 429;
    if (!ok)
      return { status, isRetryable, reason: say`the server answered ${safe(status)}${route}` };
    await pipeline(body ?? [], createWriteStream(file, { mode: 0o600 }));
    return undefined;
  } catch (error) {
    if (errorCode(error) === 'ENOSPC') throw fileError(`write ${file}`, error);
    const cause = underlying(error);
    if (cause instanceof SetupError) throw cause;
    if (cause instanceof ProxyError)
      return { reason: reasonOf(cause), isRetryable: !cause.isLasting, hint: cause.hint };
    const failure = isTimeout(cause)
      ? say`no answer for ${safe(timeoutMs / 1000)} s`
      : connectionError(cause);
    return { reason: say`${failure}${route}`, isRetryable: true };
  } finally {
    await network.close();
  }
}
