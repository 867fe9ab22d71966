import type { Config } from '../config/settings.js';
import { ApiError } from '../errors.js';
import { tryParseJson } from '../json/parse.js';
import { asList, asObject, asText, type Json, type JsonObject } from '../json/value.js';
import type { Metadata } from '../model/compile.js';
import { safe, say } from '../text/message.js';
import type { Discovery } from './discovery.js';
import type { Http } from './http.js';
import { describeReply } from './refusal.js';
import { addressOf } from './transport.js';

/** Downloads the dependencies and the two OpenAPI documents. None of them needs a token. */
export async function downloadMetadata(
  http: Http,
  { urls, routes }: Discovery,
  settings: Config['edfi_api'],
): Promise<Metadata> {
  async function download(url: string, setting: string, fits: (json: Json) => boolean) {
    const headers = { accept: 'application/json', 'accept-encoding': 'gzip' };
    const get = (from: string) => http.request({ method: 'GET', ...addressOf(from), headers });
    let reply = await get(url);
    for (const shorter of routes.withoutPrefix(url)) {
      if (reply.status === 404) reply = await get(shorter);
    }
    const json = reply.status === 200 ? tryParseJson(reply.body) : undefined;
    if (json !== undefined && fits(json)) return json;
    const reason =
      reply.status === 200 ? say`It is not the expected document.` : describeReply(reply);
    throw new ApiError(say`Cannot read the API's metadata at ${safe(url)}. ${reason}`, {
      hint: say`Check edfi_api.year and mode, or give the right address as edfi_api.${safe(setting)}.`,
    });
  }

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

/** Servers write the list's property names in more than one letter case. */
function withLowerCaseNames(entry: Json): JsonObject {
  return Object.fromEntries(
    Object.entries(asObject(entry)).map(([name, value]) => [name.toLowerCase(), value]),
  );
}
