import type { Client } from '../../api/client.js';
import { gatewayError, isHtml } from '../../api/gateway.js';
import type { Http, Outcome } from '../../api/http.js';
import { describeReply } from '../../api/refusal.js';
import { ApiError, InterruptedError } from '../../errors.js';
import { SCHOOL_YEARS } from '../../model/exceptions.js';
import type { Model } from '../../model/types.js';

const MOST_OTHER_ENDPOINTS = 3;

/**
 * A token can be good and yet be for another year or instance, so it is tried on the data. Gives a
 * warning if no data is there.
 */
export async function tryToken(
  http: Http,
  client: Client,
  model: () => Promise<Model>,
): Promise<string | undefined> {
  const { data } = client.discovery.urls;
  const read = (id: string) => client.getOptional(`${data}/${id}?limit=1`);
  let reply = await read(SCHOOL_YEARS);
  // Not every API has school years, so a miss is confirmed on endpoints that the API lists.
  const others = isMissing(reply) ? await listedEndpoints(model) : [];
  for (const id of others) if (isMissing(reply)) reply = await read(id);

  const blocked = isHtml(reply) && gatewayError(http, data, reply);
  if (blocked) throw blocked;
  if (reply.status === 401 || reply.status === 0 || reply.status >= 500) {
    throw new ApiError(`The token does not work at ${data}. ${describeReply(reply)}`, {
      hint: 'Check edfi_api.year and instance_code, and that the credentials belong to them.',
    });
  }
  if (reply.status !== 404) return undefined;
  return others.length > 0
    ? `Nothing was found at ${data}. Check edfi_api.mode, year and instance_code.`
    : `The token was not tried on the data: ${data} has no ${SCHOOL_YEARS}, and the metadata names nothing else.`;
}

function isMissing({ status }: Outcome): boolean {
  return status === 404 || status === 500 || status === 501;
}

/** Empty if the metadata cannot be read, which the Metadata check reports. */
async function listedEndpoints(model: () => Promise<Model>): Promise<string[]> {
  try {
    const ids = [...(await model()).resources.values()].map(({ id }) => id);
    return ids.filter((id) => id !== SCHOOL_YEARS).slice(0, MOST_OTHER_ENDPOINTS);
  } catch (error) {
    if (error instanceof InterruptedError) throw error;
    return [];
  }
}
