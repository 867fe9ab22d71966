import { createWriteStream, rmSync, statSync } from 'node:fs';
import { PassThrough, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectionError, isTlsError } from '../../../api/failures.js';
import { positive } from '../../../config/kinds.js';
import { errorCode, fileError, LightbeamError, WordedError } from '../../../errors.js';
import { type Message, safe, say } from '../../../text/message.js';
import type { TransformContext } from '../../engine/table.js';
import type { Options } from '../../project/options.js';
import type { FolderEntry, LocalFile, Place } from './place.js';

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 30_000;

/** One connection to a server. It is closed after any failure, and a new one is opened. */
export interface Connection {
  /** Undefined if there is no such folder. */
  list(folder: string): Promise<FolderEntry[] | undefined>;
  /** Writes a file into `sink`, and ends that. Undefined if there is no such file. */
  download(path: string, sink: Writable): Promise<Proof | undefined>;
}

/** How a download is known to be whole. */
export interface Proof {
  /** The sizes that the server gave when asked. */
  sizes: (number | undefined)[];
  /** The transfer itself would have failed if it had been cut off. */
  marksItsEnd?: boolean;
}

export interface Session {
  /** Is aborted when the connection must close. */
  signal: AbortSignal;
  timeoutMs: number;
  /** Tells that the server is still answering, in the course of a long request. */
  touch(): void;
}

export interface Server extends Pick<Place, 'start' | 'pattern' | 'nameOf'> {
  /** The hint for a file that is not there. */
  pathHint: Message;
  /** How the server says that. */
  absence?: Message;
  /** Names a proxy on the way, whose silence cannot be told from the server's. */
  route?(): Message;
  connect(session: Session): Promise<Connection>;
  /** Rewords a library's error. Any that it leaves is taken for a fault of the network. */
  explain?(error: unknown): TransferError | undefined;
}

export class TransferError extends WordedError {
  constructor(
    reason: Message,
    /** A refused login is never tried again, since that might lock the account. */
    readonly isRetryable: boolean,
    readonly hint?: Message | undefined,
  ) {
    super(reason);
  }
}

/**
 * A server's files. Each is saved to a scratch file, so that a transfer that breaks can start again
 * before any row has been used.
 */
export class RemotePlace implements Place {
  readonly start: string;
  readonly pattern: readonly string[];
  readonly nameOf: (path: string) => string;
  private readonly timeoutMs: number;
  private readonly retries: number;
  private open: { connection: Promise<Connection>; closer: AbortController } | undefined;
  private silence: NodeJS.Timeout | undefined;

  constructor(
    private readonly server: Server,
    private readonly options: Options,
    private readonly context: TransformContext,
  ) {
    ({ start: this.start, pattern: this.pattern, nameOf: this.nameOf } = server);
    this.timeoutMs = Math.ceil((options.get('timeout')?.as(positive) ?? 60) * 1000);
    this.retries = options.get('retries')?.integer() ?? 3;
  }

  list(folder: string): Promise<FolderEntry[] | undefined> {
    return this.withRetries(say`list ${safe(this.nameOf(folder))}`, async (connection) =>
      (await connection.list(folder))?.filter(({ name }) => name !== '.' && name !== '..'),
    );
  }

  fetch(path: string): Promise<LocalFile | undefined> {
    return this.withRetries(say`download ${safe(this.nameOf(path))}`, (connection) =>
      this.save(connection, path),
    );
  }

  reportAbsent(name: Message, hint = this.server.pathHint): never {
    const message =
      this.pattern.length > 0
        ? say`no file matches ${name}.`
        : say`cannot download ${name}: ${this.server.absence ?? say`there is no such file`}.`;
    return this.options.reject(undefined, message, hint);
  }

  close(): void {
    this.open?.closer.abort();
    this.open = undefined;
  }

  private async save(connection: Connection, path: string): Promise<LocalFile | undefined> {
    const file = this.context.spill.newFile();
    const release = () => rmSync(file, { force: true });
    const sink = new PassThrough();
    const saved = pipeline(sink, createWriteStream(file, { mode: 0o600 }));
    sink.on('data', () => this.silence?.refresh());
    // Its failure also fails the download, which is where it is reported.
    saved.catch(() => {});
    try {
      const proof = await connection.download(path, sink);
      if (!proof) return undefined;
      await saved;
      this.checkWhole(path, statSync(file).size, proof);
      return { path: file, release };
    } catch (error) {
      release();
      throw /^(ENOSPC|EDQUOT)$/.test(errorCode(error) ?? '')
        ? fileError(`write ${file}`, error)
        : error;
    } finally {
      sink.destroy();
    }
  }

  private checkWhole(path: string, received: number, { sizes, marksItsEnd }: Proof): void {
    const stated = sizes.filter((size) => size !== undefined);
    for (const size of stated) checkSize(received, size);
    if (stated.length === 0 && !marksItsEnd)
      this.context.monitor.warn(
        say`The server of ${safe(this.nameOf(path))} states no length, so a download that is cut off cannot be noticed. Have the file gzipped, or set require_rows.`,
      );
  }

  private async withRetries<T>(
    action: Message,
    request: (connection: Connection) => Promise<T>,
  ): Promise<T> {
    const { monitor, signal } = this.context;
    for (let attempt = 0; ; attempt++) {
      monitor.throwIfStopped();
      try {
        return await this.watched(request);
      } catch (error) {
        this.close();
        monitor.throwIfStopped();
        const { wording, isRetryable, hint } = this.failureOf(error);
        if (!isRetryable || attempt >= this.retries)
          this.options.reject(
            undefined,
            say`cannot ${action}: ${wording}.`,
            hint ?? say`Check the URL. The source's timeout and retries say how long to try.`,
          );
      }
      const wait = Math.min(FIRST_WAIT_MS * 2 ** attempt, LONGEST_WAIT_MS);
      await sleep(wait, undefined, { signal }).catch(() => {});
    }
  }

  /** Gives up on a request when the server falls silent or the run is stopped. */
  private async watched<T>(request: (connection: Connection) => Promise<T>): Promise<T> {
    const { signal } = this.context;
    const route = this.server.route?.() ?? say``;
    let giveUp = () => {};
    const silent = new Promise<never>((_, reject) => {
      giveUp = () =>
        reject(
          new TransferError(say`no answer for ${safe(this.timeoutMs / 1000)} s${route}`, true),
        );
    });
    this.silence = setTimeout(giveUp, this.timeoutMs);
    signal?.addEventListener('abort', giveUp);
    try {
      return await Promise.race([this.connection().then(request), silent]);
    } finally {
      clearTimeout(this.silence);
      this.silence = undefined;
      signal?.removeEventListener('abort', giveUp);
    }
  }

  private connection(): Promise<Connection> {
    if (this.open) return this.open.connection;
    const closer = new AbortController();
    const touch = () => void this.silence?.refresh();
    const session = { signal: closer.signal, timeoutMs: this.timeoutMs, touch };
    this.open = { connection: this.server.connect(session), closer };
    return this.open.connection;
  }

  private failureOf(error: unknown): TransferError {
    if (error instanceof LightbeamError) throw error;
    if (error instanceof TransferError) return error;
    return (
      this.server.explain?.(error) ?? new TransferError(connectionError(error), !isTlsError(error))
    );
  }
}

function checkSize(received: number, stated: number): void {
  if (received === stated) return;
  throw new TransferError(
    say`${safe(received)} bytes arrived, and the server stated ${safe(stated)}`,
    true,
    say`The transfer was cut off, or the file is still being written. Run again.`,
  );
}
