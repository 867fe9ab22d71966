import { Tokens } from '../../dist/api/tokens.js';
import { addressOf } from '../../dist/api/transport.js';
import { tryParseJson } from '../../dist/json/parse.js';
import { keyText, readKey } from '../../dist/model/key.js';
import { withConnection, withHttp } from '../../dist/run/connect.js';

const LARGEST_PAGE = 100;

/** Connects with the folder's settings, and hands over a `LiveApi`. */
export function withLiveApi(folder, work) {
  const config = folder.config();
  return withConnection(config, {}, (connection) =>
    withHttp(config, {}, (http) => work(new LiveApi(connection, http))),
  );
}

/** Single requests with the server's own answers, and the ids of all that they have created. */
class LiveApi {
  /** The resource of each record that is to be removed at the end, by its id. */
  made = new Map();

  constructor(connection, http) {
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

  /** A 500 is an answer here, since a bad record can cause one. */
  async request(method, url, { body, headers } = {}) {
    const own = {
      authorization: `Bearer ${(await this.tokens.current()).value}`,
      accept: 'application/json',
      ...(body && { 'content-type': 'application/json' }),
      ...headers,
    };
    const text = typeof body === 'object' ? JSON.stringify(body) : body;
    const request = { method, ...addressOf(url), headers: own, body: text };
    const send = (retries) => this.http.request(request, { retries, isWrite: method !== 'GET' });
    const first = await send(0);
    const reply = first.gaveUp && first.status !== 500 ? await send() : first;
    return { ...reply, json: tryParseJson(reply.body) };
  }

  urlOf(resource, below = '') {
    return `${this.discovery.urls.data}/${resource.id}${below}`;
  }

  get(resource, query = {}, below = '') {
    const search = Object.entries(query).map((pair) => pair.map(encodeURIComponent).join('='));
    return this.request('GET', this.urlOf(resource, `${below}?${search.join('&')}`));
  }

  async post(resource, body, headers) {
    const reply = await this.request('POST', this.urlOf(resource), { body, headers });
    const id = reply.headers.location?.split('/').at(-1);
    if (id && reply.status < 300) this.made.set(id, resource);
    return { ...reply, id };
  }

  read(resource, id) {
    return this.request('GET', this.urlOf(resource, `/${id}`));
  }

  async delete(resource, id) {
    const reply = await this.request('DELETE', this.urlOf(resource, `/${id}`));
    if (reply.status === 204) this.made.delete(id);
    return reply;
  }

  /** The row with this record's key. Filters may be ignored, so each row's key is compared. */
  async find({ resource, record }) {
    const keyOf = (value) => keyText(resource.key, readKey(resource, value) ?? []);
    const values = readKey(resource, record);
    const filters = resource.key
      .map(({ name }, index) => [name, values[index]])
      .filter(([name]) => resource.parameters.includes(name));
    for (let offset = 0; ; offset += LARGEST_PAGE) {
      const query = { ...Object.fromEntries(filters), offset, limit: LARGEST_PAGE };
      const { json: rows, status } = await this.get(resource, query);
      if (!Array.isArray(rows)) throw new Error(`Reading ${resource.name} gave ${status}.`);
      const row = rows.find((each) => keyOf(each) === keyOf(record));
      if (row || rows.length < LARGEST_PAGE) return row;
    }
  }

  async tokenInfo() {
    const body = { token: (await this.tokens.current()).value };
    const { status, json } = await this.request('POST', this.discovery.urls.tokenInfo, { body });
    return status === 200 ? json : undefined;
  }

  /** Deletes children before their parents, and gives the endpoints of what would not go. */
  async removeMade() {
    const order = [...this.model.resources.values()];
    const rank = ([, resource]) => order.indexOf(resource);
    for (const [id, resource] of [...this.made].sort((a, b) => rank(b) - rank(a))) {
      if ((await this.delete(resource, id)).status === 404) this.made.delete(id);
    }
    return [...this.made.values()].map(({ name }) => name);
  }
}
