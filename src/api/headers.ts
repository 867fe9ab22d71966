import type { Config } from '../config/settings.js';
import { packageVersion } from '../version.js';

type Headers = Readonly<Record<string, string>>;

/** A shorter part of a value is a word such as `Token`, and no secret. */
const SHORTEST_SECRET_PART = 8;

/** Firewalls commonly refuse a request without a User-Agent. */
export function userAgent(): string {
  return `lightbeam-ts/${packageVersion()}`;
}

/** The headers of every request. `connection.headers` may hold keys, so only the API gets those. */
export class CommonHeaders {
  readonly forAnyone: Headers = { 'user-agent': userAgent() };
  /** The header values to cut from a server's messages. */
  readonly secrets: string[];
  private readonly forApi: Headers;
  private readonly apiOrigins = new Set<string>();

  constructor(configured: Config['connection']['headers']) {
    const entries = Object.entries(configured).map(([name, value = '']) => [name, value] as const);
    this.forApi = { ...this.forAnyone, ...Object.fromEntries(entries) };
    this.secrets = entries.flatMap(([, value]) => [
      value,
      ...value.split(/[\s;,="]+/).filter(({ length }) => length >= SHORTEST_SECRET_PART),
    ]);
  }

  /** Counts the origin of this URL as the API's. */
  allow(url: string): void {
    this.apiOrigins.add(new URL(url).origin);
  }

  forOrigin(origin: string): Headers {
    return this.apiOrigins.has(origin) ? this.forApi : this.forAnyone;
  }
}
