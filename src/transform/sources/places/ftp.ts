import { rootCertificates } from 'node:tls';
import type { Client, FileInfo } from 'basic-ftp';
import { isTlsError } from '../../../api/failures.js';
import { errorMessage, reasonOf } from '../../../errors.js';
import { type Message, safe, say } from '../../../text/message.js';
import type { Options } from '../../project/options.js';
import { readText } from '../../project/templates.js';
import { loadDriver } from '../drivers.js';
import { addressOf } from './address.js';
import { type FolderEntry, joinPath } from './place.js';
import { type Connection, type Server, type Session, TransferError } from './remote.js';
import { splitAtWildcard } from './wildcard.js';

const IMPLICIT_TLS_PORT = 990;
const NOT_LOGGED_IN = 530;
/** Stands both for a file that is not there and for one that may not be read. */
const UNAVAILABLE = 550;

export function ftpServer(url: Options, options: Options): Server {
  const {
    scheme,
    user = 'anonymous',
    password,
    host,
    port,
    path,
    origin,
  } = addressOf(url, options);
  const isSecure = scheme !== 'ftp';
  const isImplicit = isSecure && options.isOn('implicit_tls', port === IMPLICIT_TLS_PORT);
  const caFile = isSecure ? options.get('ca_file')?.path() : undefined;

  async function connect({ signal }: Session): Promise<Connection> {
    const ftp = await loadDriver('basic-ftp', options, () => import('basic-ftp'));
    signal.throwIfAborted();
    // Silence is timed by the caller.
    const client = new ftp.Client(0);
    signal.addEventListener('abort', () => client.close());
    await client.access({
      host,
      port: port ?? (isImplicit ? IMPLICIT_TLS_PORT : 21),
      user,
      password: password ?? (user === 'anonymous' ? 'anonymous@' : ''),
      secure: isImplicit ? 'implicit' : isSecure,
      secureOptions: caFile ? { ca: [...rootCertificates, readText(caFile)] } : {},
    });
    return connectionOf(client, await client.pwd());
  }

  function explain(error: unknown): TransferError | undefined {
    if (isTlsError(error))
      return new TransferError(
        say`no secure connection was made (${reasonOf(error)})`,
        false,
        say`Name the authority that signed its certificate in ca_file, or check implicit_tls.`,
      );
    const code = replyCodeOf(error);
    if (code === undefined) return undefined;
    // A server may repeat what it was sent.
    const words = errorMessage(error)
      .slice(4)
      .replace(/\.?\s*$/, '');
    const said = password ? words.replaceAll(password, '***') : words;
    const reason = say`the server answered ${safe(code)} ${said}`;
    return new TransferError(reason, code < 500, hintFor(code, isSecure));
  }

  const nameOf = (each: string) => `${origin}/${each}`;
  const pathHint = say`A path starts at the login's folder, or at the root after a second slash.`;
  return { ...splitAtWildcard(path), nameOf, pathHint, connect, explain };
}

function hintFor(code: number, isSecure: boolean): Message | undefined {
  if (code === UNAVAILABLE) return say`Ask for the right to read it.`;
  if (code !== NOT_LOGGED_IN) return undefined;
  return isSecure
    ? say`Check the user and the password, and that the server offers TLS.`
    : say`Check the user and the password. If the server demands TLS, write ftps://.`;
}

interface ListedEntry extends FolderEntry {
  size: number | undefined;
}

function connectionOf(client: Client, home: string): Connection {
  const absolute = (path: string) => (path.startsWith('/') ? path : joinPath(home, path));
  const opens = (folder: string) => unlessUnavailable(client.cd(absolute(folder)));

  // Many servers list a folder that is not there as an empty one, so it is entered first.
  async function list(folder: string): Promise<ListedEntry[] | undefined> {
    try {
      await client.cd(absolute(folder));
    } catch (error) {
      if (replyCodeOf(error) !== UNAVAILABLE || (await entryAt(folder))?.isFolder) throw error;
      return undefined;
    }
    const entries: ListedEntry[] = [];
    for (const { name, isDirectory, isSymbolicLink, size } of await listingOf(client)) {
      const isFolder = isSymbolicLink ? !!(await opens(joinPath(folder, name))) : isDirectory;
      entries.push({ name, isFolder, size: isSymbolicLink ? undefined : size });
    }
    return entries;
  }

  /** Only the listing of its folder tells a path that is not there from one that is forbidden. */
  async function entryAt(path: string): Promise<ListedEntry | undefined> {
    const [, folder = '', last] = /^(.*?)([^/]+)\/*$/s.exec(path) ?? [];
    if (last === undefined) return undefined;
    return (await list(folder))?.find(({ name }) => name === last);
  }

  /** Not every server knows the command. */
  const sizeOf = (path: string) =>
    client.size(absolute(path)).catch((error) => {
      if (replyCodeOf(error) === undefined) throw error;
      return undefined;
    });

  const listedSizeOf = async (path: string) => (await entryAt(path).catch(() => undefined))?.size;

  return {
    list,
    async download(path, sink) {
      const before = await sizeOf(path);
      try {
        await client.downloadTo(sink, absolute(path));
      } catch (error) {
        const mayBeAbsent = replyCodeOf(error) === UNAVAILABLE && before === undefined;
        if (mayBeAbsent && (await entryAt(path))?.isFolder !== false) return undefined;
        throw error;
      }
      return { sizes: [before, (await sizeOf(path)) ?? (await listedSizeOf(path))] };
    },
  };
}

/** vsftpd lists a folder that it may not read as empty, and tells so only in the words of its reply. */
async function listingOf(client: Client): Promise<FileInfo[]> {
  let isForbidden = false;
  client.ftp.log = (line) => {
    isForbidden ||= /^< .*failed to open directory/is.test(line);
  };
  const listing = await client.list();
  if (isForbidden)
    throw new TransferError(say`permission is denied`, false, say`Ask for the right to read it.`);
  return listing;
}

function replyCodeOf(error: unknown): number | undefined {
  return error instanceof Error && error.name === 'FTPError' && 'code' in error
    ? Number(error.code)
    : undefined;
}

function unlessUnavailable<T>(request: Promise<T>): Promise<T | undefined> {
  return request.catch((error) => {
    if (replyCodeOf(error) !== UNAVAILABLE) throw error;
    return undefined;
  });
}
