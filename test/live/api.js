import { describeReply } from '../../dist/api/refusal.js';
import { Tokens } from '../../dist/api/tokens.js';
import { addressOf } from '../../dist/api/transport.js';
import { tryParseJson } from '../../dist/json/parse.js';
import { keyText, readKey } from '../../dist/model/key.js';
import { withConnection, withHttp } from '../../dist/workspace/connect.js';
import { MADE_FILE, MadeRecords } from './made.js';

/** The default of ODS/API 5, which no host sets its limit below. */
const PAGE_SIZE = 25;

/** Connects with the folder's settings, and hands over a `LiveApi`. */
export function withLiveApi(folder, work) {
  const config = folder.config();
  return withConnection(config, {}, (connection) =>
    withHttp(config, {}, (http) => work(new LiveApi(connection, http, folder))),
  );
}

/** Single requests, with the server's own answers. */
class LiveApi {
  /** Every token used, to keep them out of the table. */
  tokensUsed = new Set();

  constructor(connection, http, folder) {
    this.made = new MadeRecords(folder.path(MADE_FILE));
    this.connection = connection;
    this.model = connection.model;
    this.version = connection.version;
    this.discovery = connection.client.discovery;
    this.http = http;
    const { data, oauth, tokenInfo, changeQueries } = this.discovery.urls;
    const urls = this.discovery.hasMoved ? [] : [data, oauth, tokenInfo, changeQueries];
    for (const url of urls) if (url) http.commonHeaders.allow(url);
    this.tokens = new Tokens(http, oauth, connection.config.edfi_api);
  }

  async request(method, url, options = {}) {
    const token = await this.tokens.current();
    const reply = await this.send(method, url, token, options);
    if (reply.status !== 401 || options.headers?.authorization) return reply;
    this.tokens.retire(token);
    return this.send(method, url, await this.tokens.current(), options);
  }

  /** A 500 is an answer to a write, since a bad record can cause one. */
  async send(method, url, token, { body, headers }) {
    this.tokensUsed.add(token.value);
    const own = {
      authorization: `Bearer ${token.value}`,
      accept: 'application/json',
      ...(body && { 'content-type': 'application/json' }),
      ...headers,
    };
    const text = typeof body === 'object' ? JSON.stringify(body) : body;
    const request = { method, ...addressOf(url), headers: own, body: text };
    const attempt = (retries) => this.http.request(request, { retries, isWrite: method !== 'GET' });
    const first = await attempt(0);
    const reply = first.gaveUp && !(body && first.status === 500) ? await attempt() : first;
    return { ...reply, json: tryParseJson(reply.body) };
  }

  urlOf(resource, below = '') {
    return `${this.discovery.urls.data}/${resource.id}${below}`;
  }

  get(resource, query = {}, below = '') {
    const search = Object.entries(query).map((pair) => pair.map(encodeURIComponent).join('='));
    return this.request('GET', this.urlOf(resource, `${below}?${search.join('&')}`));
  }

  /** `body` is a record or its text. The reply has an `id` if the record was accepted. */
  async post(resource, body, headers) {
    const entry = { resource, record: typeof body === 'string' ? JSON.parse(body) : body };
    this.made.note(entry);
    const reply = await this.request('POST', this.urlOf(resource), { body, headers });
    if (reply.status !== 200 && reply.status !== 201) return reply;
    const id = reply.headers.location?.split('/').at(-1) ?? (await this.find(entry))?.id;
    if (id) this.made.ids.set(id, resource);
    return { ...reply, id };
  }

  read(resource, id) {
    return this.request('GET', this.urlOf(resource, `/${id}`));
  }

  async delete(resource, id) {
    const reply = await this.request('DELETE', this.urlOf(resource, `/${id}`));
    if (reply.status === 204 || reply.status === 404) this.made.ids.delete(id);
    return reply;
  }

  /** The row with this record's key. Filters may be ignored, so each row's key is compared. */
  async find({ resource, record }) {
    const keyOf = (value) => keyText(resource.key, readKey(resource, value) ?? []);
    const values = readKey(resource, record);
    if (!values) return undefined;
    const filters = resource.key
      .map(({ name }, index) => [name, values[index]])
      .filter(([name]) => resource.parameters.includes(name));
    for (let offset = 0; ; offset += PAGE_SIZE) {
      const query = { ...Object.fromEntries(filters), offset, limit: PAGE_SIZE };
      const reply = await this.get(resource, query);
      const rows = reply.status === 403 ? [] : reply.json;
      if (!Array.isArray(rows))
        throw new Error(`Reading ${resource.name} gave ${describeReply(reply)}`);
      const row = rows.find((each) => keyOf(each) === keyOf(record));
      if (row || rows.length < PAGE_SIZE) return row;
    }
  }

  async tokenInfo() {
    const body = { token: (await this.tokens.current()).value };
    const { status, json } = await this.request('POST', this.discovery.urls.tokenInfo, { body });
    return status === 200 ? json : undefined;
  }
}
