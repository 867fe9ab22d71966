import { statfsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Config } from '../config/settings.js';

export type Storage = Config['state_storage'];

/** Linux's numbers for file systems that several machines can share. */
const SHARED_FILE_SYSTEMS = new Set(
  Object.values({
    nfs: 0x6969,
    smb: 0x517b,
    cifs: 0xff534d42,
    smb2: 0xfe534d42,
    fuse: 0x65735546,
    plan9: 0x01021997,
    ceph: 0x00c36400,
    lustre: 0x0bd00bd0,
    gpfs: 0x47504653,
    afs: 0x5346414f,
    ocfs2: 0x7461636f,
    gfs2: 0x01161970,
  }),
);

/**
 * Whether a path is on a network file system. Always false on macOS, and behind a drive letter on
 * Windows.
 */
export function isOnNetwork(path: string): boolean {
  if (process.platform === 'win32') return /^\\\\(?![?.]\\[a-z]:)/i.test(resolve(path));
  if (process.platform !== 'linux') return false;
  const { type } = statfsSync(path, { bigint: true });
  return SHARED_FILE_SYSTEMS.has(Number(BigInt.asUintN(32, type)));
}
