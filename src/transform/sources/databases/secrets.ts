import { unescape as percentDecoded } from 'node:querystring';
import { escapeRegExp } from '../../../text/wildcard.js';
import { formDecoded, splitCredentials, splitScheme } from './url.js';

const SECRET_NAME = String.raw`(?:pwd|pass|token|secret|key_base64)\w*\s*=\s*`;
const IN_URL = new RegExp(`${SECRET_NAME}([^&]*)`, 'gi');
const IN_ODBC = new RegExp(String.raw`${SECRET_NAME}(?:\{((?:[^}]|\}\})*)\}|([^;]*))`, 'gi');

const valuesIn = (text: string, pattern: RegExp) =>
  [...text.matchAll(pattern)].map(([, first, second]) => (first ?? second ?? '').trim());

/** The passwords and tokens in a connection string, at each depth of its encoding. */
function secretsOf(connection: string): string[] {
  const { rest } = splitScheme(connection);
  const options = [...new URLSearchParams(rest.replace(/^[^?]*/, ''))].map(
    ([name, value]) => `${name}=${value}`,
  );
  return [
    splitCredentials(rest).password,
    ...valuesIn(rest, IN_URL),
    ...[rest, ...options, ...options.map(formDecoded)].flatMap((text) => valuesIn(text, IN_ODBC)),
  ];
}

/** The ways in which a driver may repeat a secret. */
function spellingsOf(secret: string): string[] {
  const plain = [secret, percentDecoded(secret), formDecoded(secret), secret.replaceAll('}}', '}')];
  return plain.flatMap((text) => [
    text,
    text.replaceAll('}', '}}'),
    encodeURIComponent(text.toWellFormed()),
  ]);
}

/** Masks the secrets of `connection` in what a driver or a server said. */
export function withoutSecrets(said: string, connection: string): string {
  const spellings = secretsOf(connection).flatMap(spellingsOf).filter(Boolean);
  if (spellings.length === 0) return said;
  const longestFirst = spellings.sort((a, b) => b.length - a.length).map(escapeRegExp);
  return said.replace(new RegExp(longestFirst.join('|'), 'gi'), '***');
}
