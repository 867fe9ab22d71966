// An Ed-Fi API that shares no code and no model with the product, so that it can disagree with it.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Database } from './database.js';
import { dependenciesDocument, resourcesDocument } from './documents.js';
import { MODEL } from './model.js';

const MESSAGES = {
  400: 'A required property is missing.',
  404: 'The specified resource could not be found.',
};

/**
 * `engine` is `postgresql` or `sqlserver`. `keys` gives keys that the server applies and does not
 * publish. `edit` changes the resources document. `givesIds: false` leaves `Location` out.
 * `writes` logs each POST and DELETE that was carried out, with the row and the caller's token.
 */
export async function startServer(options = {}) {
  const { engine = 'postgresql', style = 'ods', keys = {}, edit, givesIds = true } = options;
  const applied = structuredClone(MODEL);
  for (const [id, key] of Object.entries(keys)) applied[id].key = key;
  const database = new Database(applied, engine);
  const api = { database, clientId: 'key', clientSecret: 'a-secret', release: 0, writes: [] };

  /** Publishes another model, as an upgrade would. */
  api.publish = (model, change) => {
    api.resources = resourcesDocument(model, style);
    change?.(api.resources);
    api.release++;
  };
  api.publish(MODEL, edit);

  function describe({ origin, pathname }) {
    const urls = {
      dataManagementApi: `${origin}/data/v3/`,
      oauth: `${origin}/oauth/token`,
      dependencies: `${origin}/dependencies`,
      openApiMetadata: `${origin}/documents`,
    };
    return {
      '/': { version: style === 'ods' ? '7.1' : '8.0', build: `${api.release}`, urls },
      '/oauth/token': { access_token: 'a-token', expires_in: 1800 },
      '/dependencies': dependenciesDocument(MODEL),
      '/documents': ['Resources', 'Descriptors'].map((name) => ({
        Name: name,
        EndpointUri: `${origin}/${name}`,
        Prefix: '',
      })),
      '/Resources': api.resources,
      '/Descriptors': { paths: {} },
    }[pathname];
  }

  function list(id, query) {
    const rows = database.select(id, query);
    const offset = Number(query.get('offset'));
    const body = rows.slice(offset, offset + Number(query.get('limit') ?? 25));
    return { status: 200, headers: { 'Total-Count': rows.length }, body };
  }

  function post(id, url, body, token) {
    const { status, row } = database.upsert(id, JSON.parse(body));
    if (row) api.writes.push({ method: 'POST', id, row, status, token });
    if (status === 409) return { status, body: { message: 'A reference could not be resolved.' } };
    return { status, headers: row && givesIds ? { Location: `${url.href}/${row.id}` } : {} };
  }

  function answer(method, url, body, token) {
    const [, path = '', rowId] = /^\/data\/v3\/([^/]+\/[^/]+)(?:\/(.+))?$/.exec(url.pathname) ?? [];
    const id = Object.keys(MODEL).find((known) => known.toLowerCase() === path.toLowerCase());
    if (!id) return describe(url) ? { status: 200, body: describe(url) } : { status: 404 };
    if (!rowId) return method === 'POST' ? post(id, url, body, token) : list(id, url.searchParams);
    const row = database.tables[id].find((each) => each.id === rowId);
    if (!row) return { status: 404 };
    if (method === 'GET') return { status: 200, body: row };
    const status = database.remove(id, row);
    if (status === 204) api.writes.push({ method, id, row, status, token });
    return { status, body: status === 409 && { message: 'It is a dependency of another record.' } };
  }

  /** Answers without the network, which a gateway in the same process can use to save time. */
  api.reply = ({ method, target, headers: { host, authorization }, body: sent }) => {
    const url = new URL(target, `http://${host}`);
    const token = authorization?.replace('Bearer ', '');
    const { status, headers, body } = answer(method, url, sent, token);
    const content = body || (MESSAGES[status] && { message: MESSAGES[status] });
    return { status, headers, body: content ? JSON.stringify(content) : '' };
  };

  const server = createServer(async (request, response) => {
    const { method, url: target, headers } = request;
    const reply = api.reply({ method, target, headers, body: await text(request) });
    response.writeHead(reply.status, reply.headers).end(reply.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  api.url = `http://127.0.0.1:${server.address().port}`;
  api.close = () => {
    server.close();
    server.closeAllConnections();
  };
  return api;
}
