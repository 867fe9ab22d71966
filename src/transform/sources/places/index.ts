import { fileURLToPath } from 'node:url';
import { table } from '../../../python/values.js';
import { safe, say } from '../../../text/message.js';
import type { TransformContext } from '../../engine/table.js';
import { displayPath, type Options } from '../../project/options.js';
import { ftpServer } from './ftp.js';
import { httpServer } from './http.js';
import { localPlace } from './local.js';
import type { Place } from './place.js';
import { RemotePlace, type Server } from './remote.js';
import { s3Server } from './s3.js';
import { sftpServer } from './sftp.js';

const SERVERS = table<(url: Options, source: Options) => Server>({
  http: httpServer,
  https: httpServer,
  sftp: sftpServer,
  ssh: sftpServer,
  scp: sftpServer,
  ftp: ftpServer,
  ftps: ftpServer,
  ftpes: ftpServer,
  s3: s3Server,
  s3a: s3Server,
});

/** The place that a path or a URL names. Nothing is opened yet. */
export function placeOf(file: Options, source: Options, context: TransformContext): Place {
  const text = file.text().trim();
  if (!text.includes('://')) return localPlace(file.path(), file);
  if (/^file:\/\/(localhost)?\//i.test(text))
    return localPlace(displayPath(fileURLToPath(text.replace(/[?#]/g, encodeURIComponent))), file);
  const scheme = /^\w+(?=:\/\/)/.exec(text)?.[0].toLowerCase() ?? '';
  const server =
    SERVERS.get(scheme) ??
    file.fail(
      say`${safe(scheme ? `${scheme}:// is` : 'this URL is')} not supported.`,
      say`Use https, sftp, ftps, ftp or s3, copy the file here first, or fetch its rows in a handler.`,
    );
  return new RemotePlace(server(file, source), source, context);
}
