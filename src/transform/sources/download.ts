import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { positive } from '../../config/kinds.js';
import { errorCode, errorMessage, fileError, reasonOf } from '../../errors.js';
import { type Message, safe, say } from '../../text/message.js';
import type { Run } from '../engine/table.js';
import type { Options } from '../project/options.js';

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 30_000;

/** A URL's credentials and query may be secrets. */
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
  run: Run,
): () => Promise<string | undefined> {
  const timeoutMs = (options.get('timeout')?.as(positive) ?? 60) * 1000;
  const retries = options.get('retries')?.integer() ?? 3;
  return async () => {
    const file = run.spill.newFile();
    for (let attempt = 0; ; attempt++) {
      const failure = await download(url, file, timeoutMs, run.signal);
      run.monitor.throwIfStopped();
      if (!failure) return file;
      const { status, reason } = failure;
      if (status === 404 && options.isOn('optional')) return undefined;
      const mayPass = !status || status >= 500 || status === 408 || status === 429;
      if (!mayPass || attempt >= retries)
        options.reject(
          undefined,
          say`cannot download ${safe(publicName(url))}: ${reason}.`,
          say`Check the URL. The source's timeout and retries say how long to try.`,
        );
      await sleep(Math.min(FIRST_WAIT_MS * 2 ** attempt, LONGEST_WAIT_MS), undefined, {
        signal: run.signal,
      }).catch(() => run.monitor.throwIfStopped());
    }
  };
}

async function download(
  url: URL,
  file: string,
  timeoutMs: number,
  signal: AbortSignal | undefined,
): Promise<{ status?: number; reason: Message } | undefined> {
  const { EnvHttpProxyAgent, fetch } = await import('undici');
  const dispatcher = new EnvHttpProxyAgent({
    connectTimeout: timeoutMs,
    headersTimeout: timeoutMs,
    bodyTimeout: timeoutMs,
  });
  const credentials = Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString(
    'base64',
  );
  const headers: Record<string, string> = url.username
    ? { authorization: `Basic ${credentials}` }
    : {};
  try {
    const { ok, status, body } = await fetch(publicName(url) + url.search, {
      dispatcher,
      headers,
      signal: signal ?? null,
    });
    if (!ok) return { status, reason: say`the server answered ${safe(status)}` };
    await pipeline(body ?? [], createWriteStream(file, { mode: 0o600 }));
    return undefined;
  } catch (error) {
    if (errorCode(error) === 'ENOSPC') throw fileError(`write ${file}`, error);
    const cause = (error instanceof Error && error.cause) || error;
    return {
      reason: errorCode(cause)?.includes('TIMEOUT')
        ? say`no answer for ${safe(timeoutMs / 1000)} s`
        : errorMessage(cause)
          ? reasonOf(cause)
          : say`the connection failed`,
    };
  } finally {
    await dispatcher.destroy();
  }
}
