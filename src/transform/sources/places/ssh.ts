import { existsSync } from 'node:fs';
import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import type { AnyAuthMethod, Client, ServerHostKeyAlgorithm } from 'ssh2';
import { say } from '../../../text/message.js';
import type { Options } from '../../project/options.js';
import { readText } from '../../project/templates.js';
import { loadDriver } from '../drivers.js';
import { type Address, requireSet } from './address.js';
import { HostKeys, typeOfKey } from './host-keys.js';
import { TransferError } from './remote.js';

type Ssh = typeof import('ssh2');

/** The algorithms that prove each type of host key, the best first. */
const ALGORITHMS = new Map<string, ServerHostKeyAlgorithm[]>([
  ['ssh-ed25519', ['ssh-ed25519']],
  ['ecdsa-sha2-nistp256', ['ecdsa-sha2-nistp256']],
  ['ecdsa-sha2-nistp384', ['ecdsa-sha2-nistp384']],
  ['ecdsa-sha2-nistp521', ['ecdsa-sha2-nistp521']],
  ['ssh-rsa', ['rsa-sha2-512', 'rsa-sha2-256', 'ssh-rsa']],
]);

const USUAL_KEYS = ['id_ed25519', 'id_ecdsa', 'id_rsa'];

/** Reads the source's settings, and gives the function that logs in. The signal closes the connection. */
export function planLogin(
  address: Address,
  options: Options,
): (signal: AbortSignal) => Promise<Client> {
  const hostKeys = () => new HostKeys(options, address.host, address.port);
  for (const key of ['host_key', 'known_hosts', 'private_key', 'passphrase']) options.get(key);

  return async (signal) => {
    const { default: ssh } = await loadDriver('ssh2', options, () => import('ssh2'));
    const [known, methods] = [hostKeys(), loginMethods(ssh, address, options)];
    const refused: Buffer[] = [];
    const hostVerifier = (key: Buffer) => known.accepts(key) || !refused.push(key);

    // A server has several keys and shows one. So each is asked for, until the known one appears.
    for (;;) {
      signal.throwIfAborted();
      const shown = refused.map(typeOfKey);
      const types = [...new Set([...known.types, ...ALGORITHMS.keys()])];
      const serverHostKey = types.flatMap((type) =>
        shown.includes(type) ? [] : (ALGORITHMS.get(type) ?? []),
      );
      const client = new ssh.Client();
      signal.addEventListener('abort', () => client.end().destroy());
      try {
        return await new Promise((resolve, reject) => {
          client.on('ready', () => resolve(client)).on('error', reject);
          client.on('close', () => reject(closed()));
          client.connect({
            host: address.host,
            port: address.port ?? 22,
            username: methods[0]?.username ?? '',
            authHandler: [...methods],
            algorithms: { serverHostKey },
            hostVerifier,
            // Silence is timed by the caller.
            readyTimeout: 0,
          });
        });
      } catch (error) {
        const isNewRefusal = refused.length > shown.length;
        if (isNewRefusal && known.hasUnknownType && refused.length < ALGORITHMS.size) continue;
        if (levelOf(error) === 'client-authentication') throw refusedLogin();
        throw refused[0] && (isNewRefusal || levelOf(error) === 'handshake')
          ? known.refusalOf(refused[0])
          : error;
      }
    }
  };
}

export const closed = () => new TransferError(say`the server closed the connection`, true);

const refusedLogin = () =>
  new TransferError(
    say`the server refused the login`,
    false,
    say`Check the user, and the source's password or private_key.`,
  );

const levelOf = (error: unknown) =>
  error instanceof Error && 'level' in error ? error.level : undefined;

/** With no password and no key, those of the user are tried, as `ssh` does. */
function loginMethods(ssh: Ssh, { user, password }: Address, options: Options): AnyAuthMethod[] {
  const username = user ?? userInfo().username;
  const stated = options.get('private_key');
  const passphrase = options.get('passphrase')?.text();
  const withKey = (key: string): AnyAuthMethod[] => {
    const parsed = ssh.utils.parseKey(key, passphrase);
    return parsed instanceof Error || !parsed.isPrivateKey()
      ? []
      : [{ type: 'publickey', username, key: parsed }];
  };
  const methods = stated ? withKey(keyText(stated)) : [];
  if (stated && methods.length === 0)
    stated.fail(
      say`private_key cannot be read as a private key.`,
      say`Set passphrase if it has one. A key in another format converts with ssh-keygen -p -f FILE.`,
    );
  if (password !== undefined) methods.push(...passwordMethods(username, password));
  if (methods.length > 0) return methods;

  const files = USUAL_KEYS.map((name) => join(homedir(), '.ssh', name)).filter(existsSync);
  const agent = process.env.SSH_AUTH_SOCK;
  const usual = files.flatMap((file) => withKey(readText(file)));
  if (agent) usual.push({ type: 'agent', username, agent });
  return usual.length > 0
    ? usual
    : options.fail(
        say`there is no password or key to log in with.`,
        say`Set password or private_key.`,
      );
}

/** Some servers take a password only as the answer to a prompt. */
function passwordMethods(username: string, password: string): AnyAuthMethod[] {
  return [
    { type: 'password', username, password },
    {
      type: 'keyboard-interactive',
      username,
      prompt: (_name, _instructions, _language, prompts, answer) =>
        answer(prompts.map(() => password)),
    },
  ];
}

/** The setting is a file's name, or the key itself. A key that YAML has folded gets its lines back. */
function keyText(setting: Options): string {
  requireSet(setting.text(), setting);
  const [, begin, body = '', end] =
    /(-----BEGIN [A-Z ]+-----)(.*)(-----END [A-Z ]+-----)/s.exec(setting.text()) ?? [];
  const lines = body.replaceAll('\\n', ' ').match(/\S+/g) ?? [];
  // An older encrypted key has header lines, with spaces in them.
  if (begin) return body.includes(':') ? setting.text() : [begin, ...lines, end].join('\n');
  // The text is not shown, since it may be a damaged key.
  return existsSync(setting.path())
    ? readText(setting.path())
    : setting.fail(
        say`private_key is no key, and names no file that exists.`,
        say`A relative path starts at the folder of the project file.`,
      );
}
