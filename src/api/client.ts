import { ApiError } from '../errors.js';
import { nounOf } from '../model/shapes.js';
import type { Resource } from '../model/types.js';
import { safe, say } from '../text/message.js';
import type { Discovery } from './discovery.js';
import type { Http, Outcome, RequestOptions } from './http.js';
import { OutageWatch } from './outage.js';
import { describeReply, readRefusal } from './refusal.js';
import type { Token, Tokens } from './tokens.js';
import { addressOf, type HttpRequest } from './transport.js';

export type Query = Readonly<Record<string, string | number | boolean>>;

type Call = Omit<HttpRequest, 'headers'>;
type RetryOptions = Pick<RequestOptions, 'retries' | 'isOptional'>;

/** How reads reach a snapshot of the database. */
export interface SnapshotRoute {
  headers: Record<string, string>;
  /** The error to stop with, if this answer says that the snapshot is gone. */
  errorIn(outcome: Outcome): ApiError | undefined;
}

const CONFLICT_RETRIES = 3;
const JSON_TYPE = 'application/json';
const OUTSIDE_PROFILE = /not (accessible through|contained (by|in)|included in|covered by)/i;

/** Makes authenticated requests to an API's data endpoints. */
export class Client {
  private readonly data: { origin: string; path: string };
  private readonly watch = new OutageWatch();
  private readonly outsideProfile = new Set<Resource>();
  /** The last token that worked. If it is refused later, it may merely have expired. */
  private lastAccepted: Token | undefined;
  private readonly sent = new WeakSet<Token>();
  private snapshot: SnapshotRoute | undefined;

  constructor(
    private readonly http: Http,
    readonly discovery: Discovery,
    private readonly tokens: Tokens,
    private readonly profile: string | undefined,
  ) {
    this.data = addressOf(discovery.urls.data);
  }

  /** Fails early and clearly if the credentials are wrong. */
  async signIn(): Promise<void> {
    await this.tokens.current();
  }

  /** Every GET from now on reads this snapshot. */
  readFrom(snapshot: SnapshotRoute): void {
    this.snapshot = snapshot;
  }

  /** Posts a record. A POST is an upsert, so it is safe to repeat. */
  async post(resource: Resource, body: string): Promise<Outcome> {
    for (let attempt = 0; ; attempt++) {
      const outcome = await this.call(resource, 'POST', '', { body });
      outcome.wasRetried ||= attempt > 0;
      // Two writers can race for one key. A conflict that lasts is real.
      const isRace = outcome.status === 409 && readRefusal(outcome).mayBeRace;
      if (!isRace || attempt === CONFLICT_RETRIES) return outcome;
      await this.http.backOff(attempt);
    }
  }

  /** `below` is a path under the collection, such as `/deletes`. */
  get(resource: Resource, query: Query, below = ''): Promise<Outcome> {
    return this.call(resource, 'GET', below + searchOf(query));
  }

  /** Like `get`, for a count or the like: tried once, and a failure is no sign of an outage. */
  tryToGet(resource: Resource, query: Query, below = ''): Promise<Outcome> {
    return this.call(resource, 'GET', below + searchOf(query), { isOptional: true });
  }

  getById(resource: Resource, id: string): Promise<Outcome> {
    return this.call(resource, 'GET', `/${encodeURIComponent(id)}`);
  }

  delete(resource: Resource, id: string): Promise<Outcome> {
    return this.call(resource, 'DELETE', `/${encodeURIComponent(id)}`);
  }

  /** For optional features, whose absence must not hold up or stop a run. */
  getOptional(url: string): Promise<Outcome> {
    return this.authorized({ method: 'GET', ...addressOf(url) }, JSON_TYPE, {
      retries: 2,
      isOptional: true,
    });
  }

  async tokenInfo(): Promise<Outcome> {
    const body = JSON.stringify({ token: (await this.tokens.current()).value });
    const address = addressOf(this.discovery.urls.tokenInfo);
    return this.authorized({ method: 'POST', ...address, body }, JSON_TYPE, { retries: 0 });
  }

  private async call(
    resource: Resource,
    method: Call['method'],
    suffix: string,
    { body, isOptional = false }: { body?: string | undefined; isOptional?: boolean } = {},
  ): Promise<Outcome> {
    const { origin } = this.data;
    const collection = `${this.data.path}/${resource.id}`;
    const type = this.mediaType(resource, method);
    const answersAtStart = this.watch.answers;
    const retries = this.watch.isInDoubt ? 0 : undefined;
    const outcome = await this.authorized(
      { method, origin, path: collection + suffix, body },
      type,
      { retries, isOptional },
    );

    if (outcome.status === 401 && !isOptional) {
      throw new ApiError(
        say`The API refuses a new token for ${safe(resource.id)}. ${describeReply(outcome)}`,
        {
          hint: say`Check that the credentials belong to this API, year and instance.`,
        },
      );
    }
    if (this.isNewlyOutsideProfile(resource, type, outcome))
      return this.call(resource, method, suffix, { body, isOptional });
    if (!outcome.gaveUp) {
      this.watch.answered();
      return outcome;
    }
    if (isOptional) return outcome;
    const probe = () =>
      this.authorized({ method: 'GET', origin, path: `${collection}?limit=0` }, JSON_TYPE, {
        retries: 0,
      });
    const outage = await this.watch.judge(
      outcome,
      answersAtStart,
      method === 'GET' ? undefined : probe,
    );
    if (!outage) return outcome;
    this.http.stop(outage);
    throw outage;
  }

  /** Sends with the current token, and replays with a new one if that has expired. */
  private async authorized(
    call: Call,
    type: string,
    { retries, isOptional = false }: RetryOptions,
  ): Promise<Outcome> {
    let token: Token | undefined;
    const headersWith = (current: Token): Record<string, string> => {
      token = current;
      const authorization = `Bearer ${current.value}`;
      if (call.method === 'GET')
        return {
          authorization,
          accept: type,
          'accept-encoding': 'gzip',
          ...this.snapshot?.headers,
        };
      return call.method === 'POST' ? { authorization, 'content-type': type } : { authorization };
    };
    const headers = () => {
      const ready = this.tokens.ready();
      return ready ? headersWith(ready) : this.tokens.current().then(headersWith);
    };
    const headersAtTurn = () => {
      const ready = this.tokens.ready();
      // Each token is sent at least once, or one that lives too briefly never would be.
      const usable = ready ?? (token && !this.sent.has(token) ? token : undefined);
      if (!usable) return 'none';
      this.sent.add(usable);
      return usable === token ? 'same' : headersWith(usable);
    };

    const { method, origin, path, body } = call;
    const request = { method, origin, path, headers: {}, body };
    let wasRetried = false;
    for (let renewals = 0; ; renewals++) {
      const outcome = await this.http.request(request, {
        headers,
        headersAtTurn,
        retries,
        isOptional,
        isWrite: method !== 'GET',
      });
      this.stopIfSnapshotIsGone(outcome);
      wasRetried ||= outcome.wasRetried;
      outcome.wasRetried = wasRetried;
      if (outcome.status !== 401) this.lastAccepted = token;
      const mayHaveExpired = renewals === 0 || (renewals < 4 && token === this.lastAccepted);
      if (outcome.status !== 401 || !token || !mayHaveExpired) return outcome;
      this.tokens.retire(token);
    }
  }

  private stopIfSnapshotIsGone(outcome: Outcome): void {
    const error = this.snapshot?.errorIn(outcome);
    if (!error) return;
    this.http.stop(error);
    throw error;
  }

  /** Notes an endpoint that the profile does not cover, which is then asked without it. */
  private isNewlyOutsideProfile(resource: Resource, type: string, outcome: Outcome): boolean {
    const isOutside =
      type !== JSON_TYPE && outcome.status >= 400 && OUTSIDE_PROFILE.test(outcome.body);
    if (isOutside) this.outsideProfile.add(resource);
    return isOutside;
  }

  private mediaType(resource: Resource, method: Call['method']): string {
    if (!this.profile || resource.isDescriptor || this.outsideProfile.has(resource))
      return JSON_TYPE;
    const usage = method === 'GET' ? 'readable' : 'writable';
    const name = `${nounOf(resource.shape.name)}.${this.profile}`.toLowerCase();
    return `application/vnd.ed-fi.${name}.${usage}+json`;
  }
}

function searchOf(query: Query): string {
  const pairs = Object.entries(query).map((pair) => pair.map(encodeURIComponent).join('='));
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}
