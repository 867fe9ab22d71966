import type { Value } from '../../../python/values.js';
import type { TransformContext } from '../../engine/table.js';
import type { Options } from '../../project/options.js';

export interface DatabaseSource {
  /** It may hold a password, so no message quotes it. */
  connection: Options;
  query: Options;
  context: TransformContext;
}

export interface QueryResult {
  columns: string[];
  batches: AsyncIterable<Value[][]> | Iterable<Value[][]>;
}

/** Checks the connection string at once, and returns the function that runs the query. */
export type Database = (source: DatabaseSource) => () => Promise<QueryResult>;

export const CONNECT_SECONDS = 30;

/** Calls `close` once: on a signal, so that it breaks off a long query, or else at the end. */
export function closeAtEnd({ signal, atEnd }: TransformContext, close: () => unknown): void {
  let closing: Promise<unknown> | undefined;
  const closeOnce = () => {
    signal?.removeEventListener('abort', closeOnce);
    closing ??= Promise.resolve(close()).catch(() => {});
    return closing;
  };
  signal?.addEventListener('abort', closeOnce);
  atEnd(closeOnce);
  signal?.throwIfAborted();
}

/** Bytes as PostgreSQL writes them, which loses none. */
export const hexText = (bytes: Buffer) => `\\x${bytes.toString('hex')}`;
