import type { Config } from '../config/settings.js';
import { ApiError, SetupError } from '../errors.js';
import { tryParseJson } from '../json/parse.js';
import { asList, asObject, asText, type JsonObject } from '../json/value.js';
import { ServerVersion } from '../model/server.js';
import { type Message, safe, say } from '../text/message.js';
import { shorten } from '../text/words.js';
import { gatewayError, unreachableError } from './gateway.js';
import type { Http, Outcome } from './http.js';
import { describeReply } from './refusal.js';
import { Routes } from './routes.js';
import { addressOf } from './transport.js';

/** What an API says about itself at its base URL, with the configuration's overrides. */
export interface Discovery {
  /** False when the API has no discovery document. */
  isPublished: boolean;
  /** Why the document could not be read, if a gateway kept it back and the settings stand in for it. */
  blocked: ApiError | undefined;
  /** Whether base_url redirects to another origin. */
  hasMoved: boolean;
  /** The version whose rules apply, which is not always the stated one. */
  version: ServerVersion;
  statedVersion: string | undefined;
  /** Such as `year_specific`. Only ODS/API 5 and 6 have one. */
  mode: string | undefined;
  dataStandard: string | undefined;
  /** Changes when the API is upgraded or extended. */
  release: string;
  routes: Routes;
  urls: {
    data: string;
    oauth: string;
    dependencies: string;
    openApiMetadata: string;
    changeQueries: string | undefined;
    tokenInfo: string;
  };
}

export async function discover(http: Http, settings: Config['edfi_api']): Promise<Discovery> {
  const { base, document, blocked } = await readDiscovery(http, settings);
  const advertised = asObject(document?.urls);
  const version = versionOf(document);
  const mode = modeOf(document);
  const routes = new Routes(base, settings, { mode, version, isPublished: !!document });
  const found = (name: string) => {
    const url = asText(advertised[name]);
    return url && routes.complete(url);
  };

  const scoped = (path: string) => `${base}${path}${routes.scope()}`;
  const oauth = settings.oauth_url ?? found('oauth') ?? `${base}${routes.instance()}/oauth/token`;
  const urls = {
    data: routes.dataUrl(asText(advertised.dataManagementApi)),
    oauth,
    dependencies:
      settings.dependencies_url ??
      found('dependencies') ??
      `${scoped('/metadata/data/v3')}/dependencies`,
    openApiMetadata:
      settings.open_api_metadata_url ?? found('openApiMetadata') ?? scoped('/metadata'),
    // Version 5 has change queries without listing them.
    changeQueries:
      found('changeQueries')?.replace(/\/$/, '') ??
      (document && version.atLeast(6) ? undefined : scoped('/changeQueries/v1')),
    tokenInfo:
      found('oauthTokenIntrospection') ?? found('tokenInfo') ?? `${oauth.replace(/\/$/, '')}_info`,
  };
  // After a redirect to another origin, the URLs that it advertises do not get
  // `connection.headers`.
  const hasMoved = new URL(base).origin !== new URL(baseUrlOf(settings)).origin;
  const apiUrls = hasMoved ? [] : [urls.data, oauth, urls.tokenInfo, urls.changeQueries];
  if (!hasMoved && !settings.dependencies_url) apiUrls.push(urls.dependencies);
  if (!hasMoved && !settings.open_api_metadata_url) apiUrls.push(urls.openApiMetadata);
  for (const url of [...apiUrls, settings.oauth_url]) if (url) http.commonHeaders.allow(url);

  const models = asList(document?.dataModels).map(asObject);
  const dataStandard = asText(models.find(({ name }) => name === 'Ed-Fi')?.version);
  const release = JSON.stringify([document?.version, document?.build, models]);
  return {
    isPublished: !!document,
    blocked,
    hasMoved,
    version,
    statedVersion: asText(document?.version),
    mode,
    dataStandard,
    release,
    routes,
    urls,
  };
}

/** Names the version that the API stated, and the one assumed if that differs. */
export function describeVersion({ version, statedVersion }: Discovery): Message {
  if (statedVersion === version.text) return say`API ${safe(version.text)}`;
  const stated = statedVersion
    ? say`API ${shorten(statedVersion, 40)}`
    : say`API of no stated version`;
  return say`${stated} (assumed to behave like ${safe(version.text)})`;
}

export function baseUrlOf({ base_url }: Config['edfi_api']): string {
  if (base_url) return new URL(base_url).href.replace(/\/+$/, '');
  throw new SetupError(say`edfi_api.base_url is not set.`, {
    hint: say`Give the address of the API, such as https://api.example.org/v7.1/api.`,
  });
}

/** Asks for the discovery document, and throws if nothing answers. */
export async function requestRoot(http: Http, base: string): Promise<Outcome> {
  http.commonHeaders.allow(base);
  const headers = { accept: 'application/json' };
  const reply = await http.request({ method: 'GET', ...addressOf(`${base}/`), headers });
  if (reply.status === 0) throw unreachableError(http, base, reply, say`edfi_api.base_url`);
  return reply;
}

export async function readDiscovery(
  http: Http,
  settings: Config['edfi_api'],
): Promise<{ base: string; document?: JsonObject; blocked?: ApiError | undefined }> {
  const configured = baseUrlOf(settings);
  const reply = await requestRoot(http, configured);
  const document = asObject(tryParseJson(reply.body));
  if (reply.status === 200 && (document.urls || document.dataModels)) {
    return { base: reply.movedTo?.replace(/\/*(\?.*)?$/, '') ?? configured, document };
  }
  // The API itself asks for a token under its data URL.
  const isDataUrl = reply.status === 401 && /\/data\/(v3|ed-fi)(\/|$)/i.test(configured);
  const blocked = isDataUrl ? undefined : gatewayError(http, configured, reply);
  if (settings.oauth_url) return { base: configured, blocked };
  if (blocked) throw blocked;
  if (reply.gaveUp) throw unreachableError(http, configured, reply, say`edfi_api.base_url`);
  const said = reply.status === 200 || !reply.body ? say`` : say` It said ${describeReply(reply)}`;
  throw new ApiError(
    say`${safe(configured)} answered ${safe(reply.status)} with no Ed-Fi discovery document.${said}`,
    {
      hint: say`edfi_api.base_url must end before /data, and any tenant in it must exist. If the API publishes no such document, set oauth_url, dependencies_url and open_api_metadata_url.`,
    },
  );
}

export function modeOf(document: JsonObject | undefined): string | undefined {
  return asText(document?.apiMode)?.trim().toLowerCase().replace(/\s+/g, '_');
}

function versionOf(document: JsonObject | undefined): ServerVersion {
  const stated = new ServerVersion(asText(document?.version) ?? '');
  // Before its release, API 8 numbered itself from 0.
  if (/Data Management Service/i.test(asText(document?.applicationName) ?? '') && stated.isOds) {
    return new ServerVersion('8.0');
  }
  return stated.atLeast(3) ? stated : ServerVersion.usual;
}
