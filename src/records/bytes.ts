import { closeSync, constants, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';

const CHUNK_BYTES = 64 * 1024;

/** Gzip expands at most a thousandfold, so this bounds what one step can produce. */
const GZIP_STEP_BYTES = 8 * 1024;

/** A file's bytes, unpacked if it is gzipped, whatever its name says. */
export async function* readBytes(
  file: string,
  onOpen?: (stats: Stats) => void,
): AsyncGenerator<Buffer> {
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  const descriptor = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw new Error('it is not a regular file');
    onOpen?.(stats);
    const [magic] = chunksOf(descriptor, 2);
    const isGzip = magic?.[0] === 0x1f && magic[1] === 0x8b;
    for await (const chunk of isGzip
      ? gunzip(chunksOf(descriptor, GZIP_STEP_BYTES))
      : chunksOf(descriptor, CHUNK_BYTES)) {
      yield chunk;
      // Yields to the event loop, so that replies, timers and signals are handled.
      await nextTurn();
    }
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Reads synchronously, because a trip to the thread pool takes longer than reading a chunk does.
 */
function* chunksOf(descriptor: number, size: number): Generator<Buffer> {
  for (let position = 0; ; ) {
    const buffer = Buffer.allocUnsafe(size);
    const length = readSync(descriptor, buffer, 0, size, position);
    if (length === 0) return;
    position += length;
    yield buffer.subarray(0, length);
  }
}

/**
 * Unlike a piped stream, this yields all the output before an error, so every pass over a damaged
 * file sees the same records.
 */
async function* gunzip(chunks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  const stream = createGunzip({ chunkSize: CHUNK_BYTES });
  const output: Buffer[] = [];
  let wake = () => {};
  stream.on('data', (data: Buffer) => output.push(data));
  const closed = new Promise((resolve) => stream.on('close', resolve).on('error', () => wake()));
  try {
    for (const chunk of chunks) {
      await new Promise<void>((resolve) => {
        wake = resolve;
        stream.write(chunk, () => resolve());
      });
      yield* output.splice(0);
      if (stream.destroyed) break;
    }
    stream.end();
    await closed;
    yield* output;
    if (stream.errored) throw stream.errored;
  } finally {
    stream.destroy();
  }
}
