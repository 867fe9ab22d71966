import type { Config } from '../config/settings.js';
import { ApiError, SetupError } from '../errors.js';
import { tryParseJson } from '../json/parse.js';
import { asList, asObject, asText, type JsonObject } from '../json/value.js';
import { ServerVersion } from '../model/server.js';
import { safe, say } from '../text/message.js';
import type { Http } from './http.js';
import { describeReply } from './refusal.js';
import { Routes } from './routes.js';
import { addressOf } from './transport.js';

/** What an API says about itself at its base URL, with the configuration's overrides. */
export interface Discovery {
  /** False when the API has no discovery document. */
  isPublished: boolean;
  version: ServerVersion;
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
  const { base, document } = await readDiscovery(http, settings);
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
  const models = asList(document?.dataModels).map(asObject);
  const dataStandard = asText(models.find(({ name }) => name === 'Ed-Fi')?.version);
  const release = JSON.stringify([document?.version, document?.build, models]);
  return { isPublished: !!document, version, mode, dataStandard, release, routes, urls };
}

export function baseUrlOf({ base_url }: Config['edfi_api']): string {
  if (base_url) return new URL(base_url).href.replace(/\/+$/, '');
  throw new SetupError(say`edfi_api.base_url is not set.`, {
    hint: say`Give the address of the API, such as https://api.example.org/v7.1/api.`,
  });
}

export async function readDiscovery(http: Http, settings: Config['edfi_api']) {
  const configured = baseUrlOf(settings);
  const headers = { accept: 'application/json' };
  const reply = await http.request({ method: 'GET', ...addressOf(`${configured}/`), headers });
  const document = asObject(tryParseJson(reply.body));
  if (reply.status === 200 && (document.urls || document.dataModels)) {
    return { base: reply.movedTo?.replace(/\/*(\?.*)?$/, '') ?? configured, document };
  }
  if (reply.status !== 0 && settings.oauth_url) return { base: configured, document: undefined };
  if (reply.status === 0 || reply.gaveUp) {
    throw new ApiError(say`Cannot reach ${safe(configured)}. ${describeReply(reply)}`, {
      hint: say`Check edfi_api.base_url, the network and any proxy.`,
    });
  }
  throw new ApiError(
    say`${safe(configured)} answered ${safe(reply.status)} with no Ed-Fi discovery document.`,
    {
      hint: say`edfi_api.base_url must end before /data/v3. If the API publishes no such document, set oauth_url, dependencies_url and open_api_metadata_url.`,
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
