import { once } from 'node:events';
import { Agent, createServer, request as forward } from 'node:http';
import { createServer as createSecureServer } from 'node:https';

/**
 * Stands in front of a sandbox, logs each request, and lets a test tamper with it.
 * `intercept(request, pass)` returns an answer, 'drop' to cut the connection, or nothing.
 */
export async function startGateway(target, tls) {
  const agent = new Agent({ keepAlive: true });
  const gateway = { target, log: [], intercept: undefined, busy: 0, mostBusy: 0 };

  async function handle(incoming, response) {
    const url = new URL(incoming.url, 'http://gateway');
    const request = {
      method: incoming.method,
      path: url.pathname,
      query: url.searchParams,
      headers: incoming.headers,
      body: await textOf(incoming),
      endpoint: /^\/data(?:\/v3)?\/[\w-]+\/(\w+)/.exec(url.pathname)?.[1],
      at: performance.now(),
    };
    gateway.log.push(request);
    gateway.mostBusy = Math.max(gateway.mostBusy, ++gateway.busy);
    try {
      const pass = (changes) => passOn({ ...request, ...changes });
      const answer = (await gateway.intercept?.(request, pass)) ?? (await pass());
      if (answer === 'drop') return response.destroy();
      const { status = 200, headers = {}, body = '' } = answer;
      const isPlain = typeof body === 'string' || Buffer.isBuffer(body);
      response.writeHead(status, headers).end(isPlain ? body : JSON.stringify(body));
    } finally {
      gateway.busy--;
    }
  }

  async function passOn({ method, path, query, headers, body }) {
    const outgoing = forward(`${gateway.target}${path}?${query}`, { method, headers, agent });
    const [reply] = await once(outgoing.end(body), 'response');
    const { 'content-length': _, 'transfer-encoding': __, ...rest } = reply.headers;
    return { status: reply.statusCode, headers: rest, body: await textOf(reply) };
  }

  const listener = (incoming, response) =>
    handle(incoming, response).catch(() => response.destroy());
  const server = tls ? createSecureServer(tls, listener) : createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  gateway.url = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
  gateway.close = () => {
    server.close();
    server.closeAllConnections();
    agent.destroy();
  };
  return gateway;
}

async function textOf(stream) {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}
