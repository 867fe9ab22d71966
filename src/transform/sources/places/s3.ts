import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { S3Client, S3ClientConfig } from '@aws-sdk/client-s3';
import { url as urlKind } from '../../../config/kinds.js';
import { type Message, safe, say } from '../../../text/message.js';
import type { Options } from '../../project/options.js';
import { loadDriver } from '../drivers.js';
import { isPassing, networkOf, proxyFailureOf } from './http.js';
import type { FolderEntry } from './place.js';
import { type Connection, type Server, type Session, TransferError } from './remote.js';
import { requestHandlerOf } from './s3-requests.js';
import { splitAtWildcard } from './wildcard.js';

type Sdk = typeof import('@aws-sdk/client-s3');

const PARTIAL_CONTENT = 206;

/** `s3://bucket/key`. As in AWS's own tools, a key is written as it is, without escapes. */
export function s3Server(url: Options, options: Options): Server {
  const [, bucket, key = ''] = /^s3a?:\/\/([\w.-]+)\/(.*)$/is.exec(url.text().trim()) ?? [];
  if (!bucket)
    return url.fail(
      say`this is not of the form s3://bucket/key.`,
      say`Credentials go in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or in a profile.`,
    );
  const config = configOf(options);
  return {
    ...splitAtWildcard(key),
    nameOf: (path) => `s3://${bucket}/${path}`,
    pathHint: say`Check the key. Letter case matters.`,
    async connect(session) {
      // The SDK would print a notice about future versions of Node.
      process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
      const sdk = await loadDriver(
        '@aws-sdk/client-s3',
        options,
        () => import('@aws-sdk/client-s3'),
      );
      return connectionOf(sdk, await clientOf(sdk, config, session), bucket, session);
    },
    explain,
  };
}

function configOf(options: Options): S3ClientConfig {
  const endpoint = options.get('endpoint')?.as(urlKind);
  const [region, profile] = ['region', 'profile'].map((key) => options.get(key)?.text());
  return {
    ...(endpoint && { endpoint }),
    ...(region && { region }),
    ...(profile && { profile }),
    ...(options.isOn('anonymous') && {
      credentials: { accessKeyId: '', secretAccessKey: '' },
      signer: { sign: async (request) => request },
    }),
  };
}

async function clientOf(sdk: Sdk, config: S3ClientConfig, session: Session): Promise<S3Client> {
  const { env } = process;
  // Any region will do where none is set, since AWS redirects to the bucket's own.
  const region = await new sdk.S3Client(config).config.region().catch(() => 'us-east-1');
  return new sdk.S3Client({
    ...config,
    region,
    followRegionRedirects: true,
    // Servers other than AWS seldom have a host name for each bucket.
    forcePathStyle: !!(config.endpoint ?? env.AWS_ENDPOINT_URL_S3 ?? env.AWS_ENDPOINT_URL),
    maxAttempts: 1,
    requestHandler: requestHandlerOf(await networkOf(session)),
  });
}

function connectionOf(sdk: Sdk, client: S3Client, Bucket: string, { touch }: Session): Connection {
  return {
    async list(folder) {
      const Prefix = folder.replace(/(?<=[^/])$/, '/');
      const entries: FolderEntry[] = [];
      const add = (key = '', isFolder = false) =>
        entries.push({ name: key.slice(Prefix.length, isFolder ? -1 : undefined), isFolder });
      const pages = sdk.paginateListObjectsV2({ client }, { Bucket, Prefix, Delimiter: '/' });
      for await (const page of pages) {
        touch();
        if (page.IsTruncated && !page.NextContinuationToken)
          throw new TransferError(say`the server gave only part of the list`, true);
        for (const { Key } of page.Contents ?? []) add(Key);
        for (const each of page.CommonPrefixes ?? []) add(each.Prefix, true);
      }
      // A folder that was made in a console is an empty object of that name.
      return entries.filter(({ name }) => name !== '');
    },
    async download(Key, sink) {
      if (Key === '' || Key.endsWith('/')) return undefined;
      const found = await client.send(new sdk.GetObjectCommand({ Bucket, Key })).catch((error) => {
        if (error.name !== 'NoSuchKey') throw error;
      });
      if (!found) return undefined;
      if (found.$metadata.httpStatusCode === PARTIAL_CONTENT)
        throw new TransferError(say`the server gave only part of the file`, true);
      await pipeline(found.Body as Readable, sink);
      // A proxy on the way may have left the length out.
      const head = () => client.send(new sdk.HeadObjectCommand({ Bucket, Key })).catch(() => found);
      return { sizes: [found.ContentLength ?? (await head()).ContentLength] };
    },
  };
}

/** Only the error's name is shown, since its text may repeat the access key. */
function explain(error: unknown): TransferError | undefined {
  if (!(error instanceof Error)) return undefined;
  if (error.name === 'CredentialsProviderError')
    return new TransferError(
      say`no AWS credentials were found`,
      false,
      say`Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or the source's profile. A public bucket needs anonymous: true.`,
    );
  const { $metadata } = error as { $metadata?: { httpStatusCode?: number } };
  const status = $metadata?.httpStatusCode;
  if (status === undefined || status < 300) return proxyFailureOf(error);
  const name = /^[A-Za-z]+(?<!Error|Unknown)$/.test(error.name) ? ` ${error.name}` : '';
  const reason = say`the server answered ${safe(`${status}${name}`)}`;
  return new TransferError(reason, isPassing(status), hintFor(status));
}

function hintFor(status: number): Message | undefined {
  if (status === 403)
    return say`Check the credentials. They need s3:GetObject, and s3:ListBucket for a wildcard or an optional file.`;
  return isPassing(status) ? undefined : say`Check the bucket, the region and the endpoint.`;
}
