import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import type { Client, FileEntryWithStats, SFTPWrapper, Stats } from 'ssh2';
import { errorCode } from '../../../errors.js';
import { say } from '../../../text/message.js';
import type { Options } from '../../project/options.js';
import { addressOf } from './address.js';
import { type FolderEntry, joinPath } from './place.js';
import { type Connection, type Server, TransferError } from './remote.js';
import { closed, planLogin } from './ssh.js';
import { splitAtWildcard } from './wildcard.js';

const NO_SUCH_FILE = '2';
const PERMISSION_DENIED = '3';
/** Each read waits for its answer, so large ones are faster over a long distance. */
const READ_BYTES = 255 * 1024;

export function sftpServer(url: Options, options: Options): Server {
  const address = addressOf(url, options);
  const logIn = planLogin(address, options);
  return {
    ...splitAtWildcard(address.path),
    nameOf: (path) => `${address.origin}/${path}`,
    pathHint: say`A path starts at the server's root. For the login's folder, write /~/ after the host.`,
    connect: async ({ signal }) => connectionOf(await logIn(signal)),
    explain: (error) =>
      errorCode(error) === PERMISSION_DENIED
        ? new TransferError(say`permission is denied`, false, say`Ask for the right to read it.`)
        : undefined,
  };
}

const onServer = (path: string) =>
  /^~(\/|$)/.test(path) ? `.${path.slice(1)}` : path.replace(/^\/*/, '/');

async function connectionOf(client: Client): Promise<Connection> {
  // A request on a closed connection is never answered.
  const lost = new Promise<never>((_, reject) => client.on('close', () => reject(closed())));
  const whileOpen = <T>(request: Promise<T>) => Promise.race([request, lost]);
  const sftp = await whileOpen(promisify(client.sftp).call(client));
  // A failure also fails the request at hand, which is where it is reported.
  sftp.on('error', () => {});
  return {
    list: (folder) => whileOpen(entriesOf(sftp, onServer(folder))),
    download: (path, sink) => whileOpen(download(sftp, onServer(path), sink)),
  };
}

async function download(sftp: SFTPWrapper, path: string, sink: Writable) {
  const before = await statOf(sftp, path);
  if (!before || before.isDirectory()) return undefined;
  await pipeline(sftp.createReadStream(path, { highWaterMark: READ_BYTES }), sink);
  // A file whose size has changed meanwhile is still being written.
  return { sizes: [before.size, (await statOf(sftp, path))?.size] };
}

async function entriesOf(sftp: SFTPWrapper, folder: string): Promise<FolderEntry[] | undefined> {
  const read = promisify<string, FileEntryWithStats[]>(sftp.readdir.bind(sftp));
  const found = await unlessAbsent(read(folder));
  if (!found) return undefined;
  const entries: FolderEntry[] = [];
  for (const { filename: name, attrs } of found) {
    const target = attrs.isSymbolicLink() ? await statOf(sftp, joinPath(folder, name)) : attrs;
    entries.push({ name, isFolder: !!target?.isDirectory() });
  }
  return entries;
}

function statOf(sftp: SFTPWrapper, path: string): Promise<Stats | undefined> {
  return unlessAbsent(promisify(sftp.stat).call(sftp, path));
}

function unlessAbsent<T>(request: Promise<T>): Promise<T | undefined> {
  return request.catch((error) => {
    if (errorCode(error) !== NO_SUCH_FILE) throw error;
    return undefined;
  });
}
