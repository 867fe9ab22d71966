import { createHash, createHmac } from 'node:crypto';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { safe, say } from '../../../text/message.js';
import { escapeRegExp } from '../../../text/wildcard.js';
import type { Options } from '../../project/options.js';
import { readText } from '../../project/templates.js';
import { TransferError } from './remote.js';

const SSH_PORT = 22;

interface KnownKey {
  /** Such as `ssh-ed25519`. A bare fingerprint does not tell. */
  type: string | undefined;
  fingerprint: string;
  isRevoked?: boolean;
}

/** As `ssh-keygen -l` prints it. */
export function fingerprintOf(key: Buffer): string {
  return `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
}

export const typeOfKey = (key: Buffer) => key.toString('latin1', 4, 4 + key.readUInt32BE(0));

/** The keys by which an SSH server may prove who it is: the source's `host_key`, or those in known_hosts. */
export class HostKeys {
  private readonly keys: KnownKey[];

  constructor(options: Options, host: string, port = SSH_PORT) {
    const name = (port === SSH_PORT ? host : `[${host}]:${port}`).toLowerCase();
    const files = knownHostsFiles(options.get('known_hosts'));
    this.keys =
      options.get('host_key')?.items().map(statedKey) ??
      files.flatMap((file) => keysIn(readText(file), name));
  }

  get types(): string[] {
    return this.keys.flatMap(({ type, isRevoked }) => (type && !isRevoked ? type : []));
  }

  /** Whether the known key may be another of the server's keys than the one that it has shown. */
  get hasUnknownType(): boolean {
    return this.keys.some(({ type }) => type === undefined);
  }

  accepts(key: Buffer): boolean {
    const same = this.keys.filter(({ fingerprint }) => fingerprint === fingerprintOf(key));
    return same.length > 0 && !same.some(({ isRevoked }) => isRevoked);
  }

  refusalOf(key: Buffer): TransferError {
    const shown = safe(fingerprintOf(key));
    return this.keys.length === 0
      ? new TransferError(
          say`its host key is not known, so no login was sent`,
          false,
          say`Ask the server's owner whether its key is ${shown}. If so, set the source's host_key to that.`,
        )
      : new TransferError(
          say`its host key is ${shown}, which is not the one expected, so no login was sent`,
          false,
          say`Another machine may be posing as this one. Change host_key or known_hosts only once the server's owner confirms the new key.`,
        );
  }
}

function knownHostsFiles(setting: Options | undefined): string[] {
  if (setting) return [setting.path()];
  return [join(homedir(), '.ssh', 'known_hosts'), '/etc/ssh/ssh_known_hosts'].filter(existsSync);
}

function statedKey(setting: Options): KnownKey {
  const fingerprint = /SHA256:[\w+/]{43}/.exec(setting.text())?.[0];
  if (fingerprint) return { type: undefined, fingerprint };
  const [, type, key] = /((?:ssh|ecdsa)-\S+)\s+(AAAA[\w+/=]+)/.exec(setting.text()) ?? [];
  return key
    ? { type, fingerprint: fingerprintOf(Buffer.from(key, 'base64')) }
    : setting.fail(
        say`host_key must be a fingerprint that starts with SHA256:, or a public key.`,
        say`Leave it out, and the error shows the server's fingerprint.`,
      );
}

/** Certificate authorities are left out, since certificates are not supported. */
function keysIn(knownHosts: string, name: string): KnownKey[] {
  return knownHosts.split('\n').flatMap((line) => {
    const [, revoked, hosts = '', type, key = ''] =
      /^\s*(@revoked\s+)?([^\s#@]\S*)\s+(\S+)\s+(\S+)/.exec(line) ?? [];
    if (!type || !namesHost(hosts, name)) return [];
    return { type, fingerprint: fingerprintOf(Buffer.from(key, 'base64')), isRevoked: !!revoked };
  });
}

function namesHost(hosts: string, name: string): boolean {
  const [, salt, hash] = /^\|1\|(.+)\|(.+)$/.exec(hosts) ?? [];
  if (salt)
    return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  const matching = hosts.split(',').filter((pattern) => {
    const escaped = escapeRegExp(pattern.replace(/^!/, ''));
    return new RegExp(`^${escaped.replaceAll('\\*', '.*').replaceAll('\\?', '.')}$`, 'i').test(
      name,
    );
  });
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'));
}
