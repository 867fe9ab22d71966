import { say } from '../../../text/message.js';
import type { Options } from '../../project/options.js';
import { loadDriver } from '../drivers.js';
import { damaged } from './binary-file.js';

/** `size` is the number of bytes that must come out. */
export type Decompress = (bytes: Uint8Array, size: number) => Uint8Array;

const loadLz4 = (options: Options) => loadDriver('lz4-napi', options, () => import('lz4-napi'));

/** Node 20 has no Zstandard of its own. */
export async function zstd(options: Options): Promise<Decompress> {
  const { decompress } = await loadDriver('fzstd', options, () => import('fzstd'));
  return checked((bytes) => decompress(bytes));
}

export async function lz4Frame(options: Options): Promise<Decompress> {
  const { decompressFrameSync } = await loadLz4(options);
  return checked((bytes) => decompressFrameSync(Buffer.from(bytes)));
}

export async function lz4Block(options: Options): Promise<Decompress> {
  const { uncompressSync } = await loadLz4(options);
  return checked((bytes, size) => {
    // The library expects the size before the block.
    const prefix = Buffer.alloc(4);
    prefix.writeUInt32LE(size);
    return uncompressSync(Buffer.concat([prefix, bytes]));
  });
}

function checked(decompress: Decompress): Decompress {
  return (bytes, size) => {
    const result = decompress(bytes, size);
    if (result.length !== size) throw damaged(say`a compressed block`);
    // An array of 64-bit numbers can only start at a multiple of 8.
    return result.byteOffset % 8 === 0 ? result : new Uint8Array(result);
  };
}
