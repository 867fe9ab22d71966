import { randomBytes } from 'node:crypto';
import { tryParseJson } from '../json/parse.js';
import { asObject, asText } from '../json/value.js';
import type { ServerVersion } from '../model/server.js';
import { jsonAnswer, Refused, type SandboxAnswer, type SandboxRequest } from './answers.js';

export interface Credentials {
  clientId: string;
  clientSecret: string;
  tokenSeconds: number;
  maxTokens: number;
}

/** The client-credentials flow, for one client. */
export class OAuth {
  /** When each token expires. */
  private readonly tokens = new Map<string, number>();

  constructor(
    private readonly credentials: Credentials,
    private readonly version: ServerVersion,
  ) {}

  issue(request: SandboxRequest): SandboxAnswer {
    const { clientId, clientSecret, tokenSeconds, maxTokens } = this.credentials;
    const field = fieldsOf(request);
    const basic = /^Basic (.+)/i.exec(String(request.headers.authorization))?.[1];
    const inBody = field('client_secret') && `${field('client_id')}:${field('client_secret')}`;
    if ((basic && inBody) || (!basic && !this.version.isOds))
      return jsonAnswer({ error: 'invalid_request' }, 400);
    if (field('grant_type') !== 'client_credentials')
      return jsonAnswer({ error: 'unsupported_grant_type' }, 400);
    if (
      (basic ? Buffer.from(basic, 'base64').toString() : inBody) !== `${clientId}:${clientSecret}`
    ) {
      return jsonAnswer({ error: 'invalid_client' }, this.version.atLeast(6) ? 401 : 400);
    }

    for (const [token, expiry] of this.tokens) if (expiry <= Date.now()) this.tokens.delete(token);
    if (this.tokens.size >= maxTokens)
      throw new Refused('tooManyTokens', `A client may have ${maxTokens} live tokens.`);
    const token = randomBytes(16).toString('hex');
    this.tokens.set(token, Date.now() + tokenSeconds * 1000);
    return jsonAnswer({ access_token: token, token_type: 'bearer', expires_in: tokenSeconds });
  }

  authenticate(request: SandboxRequest): void {
    const token = /^Bearer (.+)/i.exec(String(request.headers.authorization))?.[1] ?? '';
    if ((this.tokens.get(token) ?? 0) > Date.now()) return;
    throw new Refused('unauthenticated', 'The token is missing, unknown or expired.');
  }

  describe(request: SandboxRequest): SandboxAnswer {
    this.authenticate(request);
    return jsonAnswer({
      active: true,
      client_id: this.credentials.clientId,
      namespace_prefixes: ['uri://'],
      education_organizations: [],
      assigned_profiles: [],
      claim_set: { name: 'Sandbox' },
    });
  }
}

/** The body may be a form or JSON. */
function fieldsOf({ body }: SandboxRequest): (name: string) => string | undefined {
  const json = asObject(tryParseJson(body));
  const form = new URLSearchParams(body);
  return (name) => asText(json[name]) ?? form.get(name) ?? undefined;
}
