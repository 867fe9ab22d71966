import { unescape as percentDecoded } from 'node:querystring';
import { safe, say } from '../../../text/message.js';
import { didYouMean } from '../../../text/nearest.js';
import type { Options } from '../../project/options.js';

/** A part that is absent is empty. */
export interface DatabaseUrl {
  user: string;
  password: string;
  host: string;
  port: string;
  database: string;
  options: Map<string, string>;
}

export function splitScheme(text: string): { dialect: string; driver: string; rest: string } {
  const [, dialect = '', driver = '', rest = ''] = /^(\w+)(?:\+(\w+))?:\/\/(.*)$/s.exec(text) ?? [];
  return { dialect, driver, rest };
}

/** As in SQLAlchemy, and not as on the web, a password may hold a raw `#`, `?`, `/` or `:`. */
const CREDENTIALS = /^([^:/?]*)(?::([^@]*(?:@[^@/?]*)*))?@/;
const PLACE = /^(?:\[([^\]/?]+)\]|([^/:?]*))(?::(\d*))?(?:\/([^?]*))?(?:\?(.*))?$/s;

/** Splits what follows the scheme, and decodes nothing. */
export function splitCredentials(rest: string): { user: string; password: string; place: string } {
  const [whole = '', user = '', password = ''] = CREDENTIALS.exec(rest) ?? [];
  return { user, password, place: rest.slice(whole.length) };
}

export const formDecoded = (text: string) => percentDecoded(text.replaceAll('+', ' '));

/** Reads a URL as SQLAlchemy writes it. */
export function parseUrl(connection: Options): DatabaseUrl {
  const { user, password, place } = splitCredentials(splitScheme(connection.text()).rest);
  const match = PLACE.exec(place);
  const [, ipv6, host = '', port = '', database, query = ''] = match ?? [];
  // A further @ means that the "host" may be a piece of the password, which must not be looked up.
  const isAmbiguous = password !== '' && /^([^=]*|[^/]*)@/.test(place);
  if (!match || isAmbiguous || Number(port) > 65_535)
    connection.fail(
      say`connection is not of the form scheme://user:password@host:port/database?option=value.`,
      say`Write an @ in the password or in an option as %40.`,
    );
  return {
    user: percentDecoded(user),
    password: percentDecoded(password),
    host: ipv6 ?? percentDecoded(host),
    port,
    database: percentDecoded(database ?? ''),
    options: new Map(new URLSearchParams(query)),
  };
}

/** An option that went unheeded could be the one that asks for TLS. */
export function refuseOtherOptions(url: DatabaseUrl, known: string[], connection: Options): void {
  const other = [...url.options.keys()].find((name) => !known.includes(name));
  if (other === undefined) return;
  // Anything but a plain name may be the tail of a password with an & in it.
  const name = /^\w+$/.test(other) && url.options.get(other) ? say` ${other}` : '';
  connection.fail(
    say`connection has an option${name} that is not supported.`,
    safe(didYouMean(other, known) ?? `The options are ${known.join(', ')}.`),
  );
}
