import { escapeRegExp } from '../../dist/text/wildcard.js';

/** A mistake in how the suite was started, or a permission that it cannot do without. */
export class CannotRun extends Error {}

const NEEDED = ['URL', 'CLIENT_ID', 'CLIENT_SECRET'].map((name) => `LIGHTBEAM_LIVE_${name}`);

/** The names differ from those that `init` writes, so that a loader's own shell starts nothing. */
export function readEnvironment(env) {
  const unset = NEEDED.filter((name) => !env[name]);
  if (unset.length > 0) throw new CannotRun(`Set ${unset.join(', ')}. See docs/real-servers.md.`);
  if (env.LIGHTBEAM_LIVE_MAY_WRITE !== 'yes') {
    throw new CannotRun(
      'This suite creates, changes and deletes records of its own in the API. If that API may be written to, set LIGHTBEAM_LIVE_MAY_WRITE=yes. Nothing was sent.',
    );
  }
  const district = env.LIGHTBEAM_LIVE_DISTRICT || undefined;
  if (district && !/^[1-9]\d{0,14}$/.test(district))
    throw new CannotRun('LIGHTBEAM_LIVE_DISTRICT must be a localEducationAgencyId.');
  return {
    district: district && Number(district),
    namespacePrefix: env.LIGHTBEAM_LIVE_NAMESPACE || undefined,
    settings: furtherSettings(env.LIGHTBEAM_LIVE_SETTINGS || '{}'),
  };
}

function furtherSettings(text) {
  const mistake = new CannotRun(
    'LIGHTBEAM_LIVE_SETTINGS must be JSON with the sections edfi_api and connection, such as {"edfi_api": {"year": 2025}}.',
  );
  const isObject = (value) => value?.constructor === Object;
  const isSection = ([name, value]) => ['edfi_api', 'connection'].includes(name) && isObject(value);
  let settings;
  try {
    settings = JSON.parse(text);
  } catch {
    throw mistake;
  }
  if (!isObject(settings) || !Object.entries(settings).every(isSection)) throw mistake;
  return settings;
}

/** Takes out of a text whatever would tell which API this is, or let someone into it. */
export function withoutSecrets(text, { edfi_api, connection }, tokens) {
  const { base_url, oauth_url, client_id, client_secret, access_token, instance_code } = edfi_api;
  const hosts = [base_url, oauth_url].flatMap((url) => (url ? new URL(url).hostname : []));
  const secrets = [client_secret, access_token, client_id, instance_code, ...hosts, ...tokens]
    .concat(Object.values(connection.headers))
    .filter(Boolean)
    .sort((a, b) => b.length - a.length);
  const known = new RegExp(secrets.map(escapeRegExp).join('|'), 'gi');
  // The commands have tokens of their own, which only their length gives away.
  return text
    .replace(/https?:\/\/[^\s"']+/gi, '…')
    .replace(known, '…')
    .replace(/(?=[a-z_-]*\d)[\w.-]{24,}/gi, '…');
}
