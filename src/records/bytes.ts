import { constants } from 'node:fs';
import { open } from 'node:fs/promises';
import { createGunzip } from 'node:zlib';

const CHUNK_BYTES = 64 * 1024;

/** Gzip expands at most a thousandfold, so this bounds what one step can produce. */
const GZIP_STEP_BYTES = 8 * 1024;

/** A file's bytes, unpacked if it is gzipped, whatever its name says. */
export async function* readBytes(file: string): AsyncGenerator<Buffer> {
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  const handle = await open(file, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    if (!(await handle.stat()).isFile()) throw new Error('it is not a regular file');
    const { buffer: magic } = await handle.read(Buffer.alloc(2), 0, 2, 0);
    const isGzip = magic[0] === 0x1f && magic[1] === 0x8b;
    const highWaterMark = isGzip ? GZIP_STEP_BYTES : CHUNK_BYTES;
    const chunks = handle.createReadStream({ start: 0, highWaterMark, autoClose: false });
    yield* isGzip ? gunzip(chunks) : chunks;
  } finally {
    await handle.close();
  }
}

/** Unlike a piped stream, this hands over everything before a fault, the same on every pass. */
async function* gunzip(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const stream = createGunzip({ chunkSize: CHUNK_BYTES });
  const output: Buffer[] = [];
  let wake = () => {};
  stream.on('data', (data: Buffer) => output.push(data));
  const closed = new Promise((resolve) => stream.on('close', resolve).on('error', () => wake()));
  try {
    for await (const chunk of chunks) {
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
