import type { Config } from '../config/settings.js';
import { ApiError } from '../errors.js';
import { tryParseJson } from '../json/parse.js';
import { asList, asObject, asText, type Json, type JsonObject } from '../json/value.js';
import type { Metadata } from '../model/compile.js';
import { safe, say } from '../text/message.js';
import type { Discovery } from './discovery.js';
import { gatewayError, unreachableError } from './gateway.js';
import type { Http, Outcome } from './http.js';
import { describeReply } from './refusal.js';
import { addressOf } from './transport.js';

type Fits = (json: Json) => boolean;

/** Downloads the dependencies and the two OpenAPI documents. None of them needs a token. */
export async function downloadMetadata(
  http: Http,
  discovery: Discovery,
  settings: Config['edfi_api'],
): Promise<Metadata> {
  const { urls, routes } = discovery;
  const download = (url: string, setting: string, fits: Fits) =>
    findDocument(http, discovery, url, setting, fits);

  let list: Promise<Json> | undefined;
  async function listedUrl(name: string, setting: string): Promise<string> {
    list ??= download(urls.openApiMetadata, 'open_api_metadata_url', Array.isArray);
    const entry = asList(await list)
      .map(withLowerCaseNames)
      .find((item) => asText(item.name)?.toLowerCase() === name && !item.prefix);
    const url = asText(entry?.endpointuri);
    if (url) return routes.complete(url);
    throw new ApiError(say`${safe(urls.openApiMetadata)} lists no document for ${safe(name)}.`, {
      hint: say`Give its address as edfi_api.${safe(setting)}.`,
    });
  }

  async function document(name: 'resources' | 'descriptors'): Promise<Json> {
    const setting = `${name}_swagger_url` as const;
    const url = settings[setting] ?? (await listedUrl(name, setting));
    return download(url, setting, (json) => !!asObject(json).paths);
  }

  const [dependencies, resources, descriptors] = await Promise.all([
    download(urls.dependencies, 'dependencies_url', Array.isArray),
    document('resources'),
    document('descriptors'),
  ]);
  return { dependencies, resources, descriptors };
}

/**
 * Downloads a document, trying shorter URLs too: API 8 advertises metadata under its tenant and
 * route qualifiers, and serves it only without them. A URL that is still too long may answer with
 * the discovery document, so `fits` checks each answer.
 */
async function findDocument(
  http: Http,
  { routes, version, blocked }: Discovery,
  url: string,
  setting: string,
  fits: Fits,
): Promise<Json> {
  const headers = { accept: 'application/json', 'accept-encoding': 'gzip' };
  let failure: ApiError | undefined;
  for (const candidate of [url, ...routes.withoutPrefix(url)]) {
    const reply = await http.request({ method: 'GET', ...addressOf(candidate), headers });
    const json = reply.status === 200 ? tryParseJson(reply.body) : undefined;
    if (json !== undefined && fits(json)) return json;
    const refusal = gatewayError(http, candidate, reply);
    if (reply.gaveUp || reply.status === 0)
      throw refusal ?? unreachableError(http, candidate, reply, say`edfi_api.${safe(setting)}`);
    // An ODS serves what it advertises, so its first failure is the one to report.
    if (!failure || !version.isOds) failure = refusal ?? failure;
    failure ??= blocked ?? unreadable(url, setting, reply);
    if (candidate === url && (refusal || ![200, 404].includes(reply.status))) break;
  }
  throw failure;
}

function unreadable(url: string, setting: string, reply: Outcome): ApiError {
  const reason =
    reply.status === 200 ? say`It is not the expected document.` : describeReply(reply);
  return new ApiError(say`Cannot read the API's metadata at ${safe(url)}. ${reason}`, {
    hint: say`Check edfi_api.year and mode, or give the right address as edfi_api.${safe(setting)}.`,
  });
}

/** Servers write the list's property names in more than one letter case. */
function withLowerCaseNames(entry: Json): JsonObject {
  return Object.fromEntries(
    Object.entries(asObject(entry)).map(([name, value]) => [name.toLowerCase(), value]),
  );
}
