import { ApiError, SetupError } from '../errors.js';
import { tryParseJson } from '../json/parse.js';
import { asList, asObject, asText } from '../json/value.js';
import { type Message, safe, say } from '../text/message.js';
import type { Client, SnapshotRoute } from './client.js';
import type { Outcome } from './http.js';
import { describeReply } from './refusal.js';

const OR_LIVE = say`turn the setting off to read the live data.`;

/**
 * Sends all of a client's later reads to a snapshot, if `edfi_api.use_snapshot` asks for one. Only
 * for commands that write nothing. A server ignores a header that it does not know, so this makes
 * sure of the feature first.
 */
export async function useSnapshot(client: Client, choice: boolean | string): Promise<void> {
  if (choice === false) return;
  const { version, urls, isPublished } = client.discovery;
  if (!version.isOds) throw unusable(say`Ed-Fi API ${safe(version.text)} has no snapshots`);
  if (!isPublished) throw unusable(say`the API does not say its version, which decides how to ask`);
  if (!urls.changeQueries)
    throw unusable(say`the API has change queries turned off, and snapshots with them`);
  client.readFrom(
    version.atLeast(7) ? current(choice) : await listed(client, urls.changeQueries, choice),
  );
  const reply = await client.getOptional(`${urls.changeQueries}/availableChangeVersions`);
  if (reply.status !== 200) throw unreadable(reply);
}

/** The route to the snapshot on ODS/API 7, which has at most one. */
function current(choice: true | string): SnapshotRoute {
  if (choice !== true) {
    throw new SetupError(
      say`edfi_api.use_snapshot names a snapshot, but from ODS/API 7 on they have no identifiers.`,
      { hint: say`Set it to true.` },
    );
  }
  return route({ 'use-snapshot': 'true' }, (r) => r.status === 404 && /snapshot/i.test(r.body));
}

async function listed(client: Client, url: string, choice: true | string): Promise<SnapshotRoute> {
  const reply = await client.getOptional(`${url}/snapshots`);
  const list = reply.status === 200 ? tryParseJson(reply.body) : undefined;
  if (!Array.isArray(list)) throw unreadable(reply);
  // The newest come first, so one page is enough.
  const [newest] = asList(list)
    .map(asObject)
    .map((each) => ({
      identifier: asText(each.snapshotIdentifier ?? each.SnapshotIdentifier),
      time: Date.parse(asText(each.snapshotDateTime ?? each.SnapshotDateTime) ?? ''),
    }))
    .sort((a, b) => b.time - a.time);
  const identifier = choice === true ? newest?.identifier : choice;
  if (!identifier) {
    throw new ApiError(say`edfi_api.use_snapshot is set, but the API lists no snapshot.`, {
      hint: say`Ask the host to take one, or ${OR_LIVE}`,
    });
  }
  return route({ 'snapshot-identifier': identifier }, ({ status }) => status === 410);
}

function route(
  headers: Record<string, string>,
  isGone: (reply: Outcome) => boolean,
): SnapshotRoute {
  return { headers, errorIn: (reply) => (isGone(reply) ? unreadable(reply) : undefined) };
}

function unusable(reason: Message): SetupError {
  return new SetupError(say`edfi_api.use_snapshot is set, but ${reason}.`, {
    hint: say`Set it to false to read the live data.`,
  });
}

function unreadable(reply: Outcome): ApiError {
  return new ApiError(
    say`Cannot read the snapshot that edfi_api.use_snapshot asks for. ${describeReply(reply)}`,
    { hint: say`Run again once the host has one ready, or ${OR_LIVE}` },
  );
}
