import { type Config, ifSet } from '../config/settings.js';
import { ApiError, SetupError } from '../errors.js';
import { tryParseJson } from '../json/parse.js';
import { asObject, asText } from '../json/value.js';
import { safe, say } from '../text/message.js';
import { gatewayError, isHtml, unreachableError } from './gateway.js';
import type { Http, Outcome } from './http.js';
import { describeReply } from './refusal.js';
import { addressOf } from './transport.js';

export interface Token {
  value: string;
  /** When to replace it, in milliseconds since 1970. */
  renewAt: number;
}

/** Keeps a token between runs. */
export interface TokenStore {
  load(): Token | undefined;
  save(token: Token): void;
}

const USUAL_LIFE_SECONDS = 1800;
const LONGEST_MARGIN_SECONDS = 60;

/** Shares one token among all requests, because servers allow a client only a few live ones. */
export class Tokens {
  private token: Token | undefined;
  private renewal: Promise<Token> | undefined;

  constructor(
    private readonly http: Http,
    private readonly url: string,
    private readonly settings: Config['edfi_api'],
    private readonly store: TokenStore | undefined,
  ) {
    const value = settings.access_token?.trim().replace(/^Bearer /i, '');
    this.token = value ? { value, renewAt: Number.POSITIVE_INFINITY } : undefined;
  }

  /** The token, if there is a fresh one at hand. */
  ready(): Token | undefined {
    return this.token && Date.now() < this.token.renewAt ? this.token : undefined;
  }

  /** Requests that find the same token stale share one renewal. */
  async current(): Promise<Token> {
    const ready = this.ready();
    if (ready) return ready;
    this.renewal ??= this.obtain().then((token) => {
      this.token = token;
      this.renewal = undefined;
      return token;
    });
    return this.renewal;
  }

  retire(token: Token): void {
    token.renewAt = 0;
  }

  private async obtain(): Promise<Token> {
    const stored = this.store?.load();
    if (stored && stored.value !== this.token?.value && Date.now() < stored.renewAt) return stored;

    const { id, secret } = this.credentials();
    const basic = Buffer.from(`${id}:${secret}`).toString('base64');
    const { scope } = this.settings;
    const form = new URLSearchParams({ grant_type: 'client_credentials' });
    if (scope) form.set('scope', scope);
    const reply = await this.http.request(
      {
        method: 'POST',
        ...addressOf(this.url),
        headers: {
          authorization: `Basic ${basic}`,
          'content-type': 'application/x-www-form-urlencoded',
          accept: 'application/json',
        },
        body: form.toString(),
      },
      { goesFirst: true },
    );
    const answer = asObject(tryParseJson(reply.body));
    const value = asText(answer.access_token);
    if (!value) throw this.refused(reply);

    const life = Number(answer.expires_in) || USUAL_LIFE_SECONDS;
    const margin = Math.min(LONGEST_MARGIN_SECONDS, life / 10);
    const token = { value, renewAt: Date.now() + (life - margin) * 1000 };
    this.store?.save(token);
    return token;
  }

  private credentials(): { id: string; secret: string } {
    if (this.settings.access_token && !hasCredentials(this.settings)) {
      throw new ApiError(say`The API refused edfi_api.access_token.`, {
        hint: say`Supply a fresh one, or set client_id and client_secret so that it can be renewed.`,
      });
    }
    const { client_id: id, client_secret: secret } = this.settings;
    if (id && secret) return { id, secret };
    throw new SetupError(say`edfi_api.${safe(id ? 'client_secret' : 'client_id')} is not set.`, {
      hint: say`The host of the API issues a key and a secret. Write them as \${NAME} to keep them out of the file.`,
    });
  }

  private refused(reply: Outcome): ApiError {
    if (reply.status === 0)
      return unreachableError(this.http, this.url, reply, say`edfi_api.oauth_url`);
    const said = describeReply(reply);
    if (reply.body.includes('too-many-tokens')) {
      return new ApiError(say`This client has too many live tokens (${said}).`, {
        hint: say`Wait for one to expire, and set edfi_api.token_cache so that runs share a token.`,
      });
    }
    const blocked = gatewayError(this.http, this.url, reply);
    if (blocked) return blocked;
    if (reply.body.includes('invalid_scope')) {
      return new ApiError(say`The API refused the scope of the token (${said}).`, {
        hint: this.settings.scope
          ? say`Correct or remove edfi_api.scope. An ODS takes the id of one education organization that these credentials belong to.`
          : say`Set edfi_api.scope to what the host of the API asks for.`,
      });
    }
    if ([400, 401, 403].includes(reply.status) && !isHtml(reply)) {
      return new ApiError(say`The API refused the credentials (${said}).`, {
        hint: say`Check edfi_api.client_id and client_secret, and that they belong to this API.`,
      });
    }
    return new ApiError(say`Cannot get a token from ${safe(this.url)} (${said}).`, {
      hint: say`Check edfi_api.oauth_url, and that the API is up.`,
    });
  }
}

function hasCredentials(settings: Config['edfi_api']): boolean {
  return !!(ifSet(settings, 'client_id') && ifSet(settings, 'client_secret'));
}
