import { Client } from '../api/client.js';
import { type Discovery, describeVersion, discover } from '../api/discovery.js';
import { Http } from '../api/http.js';
import { downloadMetadata } from '../api/metadata.js';
import { Pager } from '../api/pager.js';
import { largestPoolSize } from '../api/request-queue.js';
import { type TokenStore, Tokens } from '../api/tokens.js';
import { fetchTransport } from '../api/transport.js';
import { type Config, ifSet } from '../config/settings.js';
import { ApiError, InterruptedError } from '../errors.js';
import { compileModel, type Metadata } from '../model/compile.js';
import type { ServerVersion } from '../model/server.js';
import type { Model } from '../model/types.js';
import { Cache, fingerprint } from '../state/cache.js';
import type { ApiIdentity } from '../state/ledger.js';
import { safe, say } from '../text/message.js';
import { type DescriptorLists, LiveDescriptorLists } from './descriptor-lists.js';
import { Monitor } from './monitor.js';
import type { DryRunOptions, RunOptions } from './options.js';
import { redactingErrors } from './redacting.js';

/** What validation needs. A snapshot can supply it as well as an API can. */
export interface Workspace {
  readonly config: Config;
  readonly model: Model;
  readonly version: ServerVersion;
  readonly monitor: Monitor;
  readonly descriptors: DescriptorLists;
  readonly pager: Pager | undefined;
}

export interface Connection extends Workspace {
  readonly client: Client;
  readonly pager: Pager;
  readonly descriptors: LiveDescriptorLists;
  readonly identity: ApiIdentity;
  readonly metadata: Metadata;
  readonly isDryRun: boolean;
}

/** Finds the API, learns its model, does the work and closes the sockets. */
export function withConnection<T>(
  config: Config,
  options: RunOptions & DryRunOptions & { freshMetadata?: boolean },
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  return withHttp(config, options, async (http) => {
    const monitor = new Monitor(options, () => http.poolSize);
    const discovery = await discover(http, config.edfi_api);
    warnOfMove(discovery, config, monitor);
    const cache = openCache(config, discovery, monitor);
    if (options.wipe) cache?.wipe();
    if (options.freshMetadata) cache?.forget('metadata');
    const metadata = await loadMetadata(http, discovery, config, cache);
    const client = createClient(http, discovery, config, cache);
    const pager = new Pager(client, largestPoolSize(config.connection));
    const identity = identify(discovery, config);
    monitor.notice('debug', say`${describeVersion(discovery)} at ${safe(identity.url)}`);
    warnOfMode(discovery, config, monitor);
    if (!cache) monitor.warn(say`state_dir is not set, so nothing is remembered between runs.`);
    const descriptors = new LiveDescriptorLists(pager, cache, identity.client);
    const { version } = discovery;
    const model = usableModel(metadata, config);
    return work({
      config,
      model,
      version,
      monitor,
      descriptors,
      pager,
      client,
      identity,
      metadata,
      isDryRun: !!options.dryRun,
    });
  });
}

export function withHttp<T>(
  config: Config,
  options: RunOptions,
  work: (http: Http) => Promise<T>,
): Promise<T> {
  return redactingErrors(options, () => overHttp(config, options, work));
}

async function overHttp<T>(
  config: Config,
  options: RunOptions,
  work: (http: Http) => Promise<T>,
): Promise<T> {
  const { signal, fetch } = options;
  const monitor = new Monitor(options);
  const transport = fetch
    ? fetchTransport(fetch, config.connection.timeout, config.limits.reply_size)
    : (await import('../api/undici-transport.js')).undiciTransport(config);
  const http = new Http(transport, config.connection, (message) =>
    monitor.notice('debug', message),
  );
  const stop = () => http.stop(new InterruptedError());
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop);
  try {
    return await work(http);
  } finally {
    signal?.removeEventListener('abort', stop);
    await http.close();
  }
}

export function openCache(
  { state_dir }: Config,
  { urls }: Discovery,
  monitor: Monitor,
): Cache | undefined {
  return state_dir ? new Cache(state_dir, urls.data, (text) => monitor.warn(text)) : undefined;
}

export function createClient(
  http: Http,
  discovery: Discovery,
  config: Config,
  cache: Cache | undefined,
): Client {
  const { edfi_api } = config;
  const { oauth } = discovery.urls;
  const store = cache && edfi_api.token_cache ? tokenStore(cache, oauth, config) : undefined;
  return new Client(http, discovery, new Tokens(http, oauth, edfi_api, store), edfi_api.profile);
}

/** A token is good for one scope, and a header may choose the tenant that issues it. */
function tokenStore(cache: Cache, url: string, { edfi_api, connection }: Config): TokenStore {
  const name = () => `token-${fingerprint(edfi_api.client_id, ...scopeOf(edfi_api))}`;
  const basis = () =>
    fingerprint(
      url,
      edfi_api.client_id,
      edfi_api.client_secret,
      ...Object.entries(connection.headers).sort(),
    );
  return {
    load: () => cache.read(name(), basis()),
    save: (token) => cache.write(name(), basis(), token),
  };
}

/** Empty without a scope, so that the fingerprint then depends on the client id alone. */
function scopeOf(settings: Config['edfi_api']): string[] {
  const scope = ifSet(settings, 'scope');
  return scope ? [scope] : [];
}

async function loadMetadata(
  http: Http,
  discovery: Discovery,
  { edfi_api }: Config,
  cache: Cache | undefined,
): Promise<Metadata> {
  const { resources_swagger_url, descriptors_swagger_url } = edfi_api;
  const basis = fingerprint(
    discovery.release,
    discovery.urls,
    resources_swagger_url,
    descriptors_swagger_url,
  );
  const cached = cache?.read<Metadata>('metadata', basis);
  if (cached) return cached;
  const metadata = await downloadMetadata(http, discovery, edfi_api);
  cache?.write('metadata', basis, metadata);
  return metadata;
}

export function usableModel(metadata: Metadata, config: Config): Model {
  const model = compileModel(metadata, config);
  if (model.resources.size > 0) return model;
  throw new ApiError(say`The API's OpenAPI documents describe no resources.`, {
    hint: say`Check edfi_api.resources_swagger_url and descriptors_swagger_url, then run with -w.`,
  });
}

const ROUTED_BY_URL = ['shared_instance', 'year_specific', 'instance_year_specific'];

/**
 * Identifies the database behind the API. In most modes, and from version 7 on, the credentials
 * choose it and the URL does not. The scope counts too, because a district's database follows from
 * the organization of the token.
 */
function identify({ urls, mode }: Discovery, { edfi_api }: Config): ApiIdentity {
  const url = urls.data;
  if (edfi_api.state_key !== undefined) return { url, client: fingerprint(edfi_api.state_key) };
  const id = ROUTED_BY_URL.includes(mode ?? '') ? undefined : ifSet(edfi_api, 'client_id');
  return { url, client: id === undefined ? '' : fingerprint(id, ...scopeOf(edfi_api)) };
}

export function warnOfMove(
  { hasMoved, routes }: Discovery,
  config: Config,
  monitor: Monitor,
): void {
  if (!hasMoved || Object.keys(config.connection.headers).length === 0) return;
  monitor.warn(
    say`edfi_api.base_url redirects to ${safe(new URL(routes.base).origin)}, where connection.headers are not sent. If that is the API, put it in base_url.`,
  );
}

export function warnOfMode(
  { mode, urls }: Discovery,
  { edfi_api }: Config,
  monitor: Monitor,
): void {
  const configured = ifSet(edfi_api, 'mode');
  const wantsYear = configured?.endsWith('year_specific');
  if (mode && configured && wantsYear !== mode.endsWith('year_specific')) {
    monitor.warn(
      say`edfi_api.mode is ${safe(configured)}, but the API says ${safe(mode)}. Using ${safe(urls.data)}.`,
    );
  }
}
