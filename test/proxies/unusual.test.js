import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createServer as createSecureServer } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { tls } from '../support/certificate.js';
import { put } from '../support/cli.js';
import { freePort } from '../support/daemons.js';
import { copying, createProject } from '../support/project.js';
import { failureOf, useProxies } from '../support/proxy-environment.js';
import { students } from '../support/records.js';
import { createWorld } from '../support/world.js';
import { startSquid } from './servers.js';

/** Hands each connection to `handle`, and never closes one by itself. */
async function listen(
  handle,
  server = createServer({ allowHalfOpen: true }),
  event = 'connection',
) {
  const sockets = [];
  server.on(event, (socket) => {
    sockets.push(socket.on('error', () => {}));
    handle(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { server, host: `127.0.0.1:${server.address().port}` };
}

const saying = (words) => (socket) => socket.once('data', () => socket.write(words));
const QUICK = '--set connection.timeout 0.3 connection.num_retries 0';

test.each([
  ['a forwarded request', 'http', 'http', ''],
  ['the body of a reply', 'http', 'http', 'HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n{'],
  ['CONNECT', 'http', 'https', ''],
  ['the answer to CONNECT', 'http', 'https', 'HTTP/1.1 200 OK\r\n'],
  ['the handshake in a tunnel', 'http', 'https', 'HTTP/1.1 200 OK\r\n\r\n'],
  ['its own handshake', 'https', 'https', ''],
  ['the greeting of SOCKS', 'socks5', 'http', ''],
])('a proxy that falls silent at %s times out', async (_, proxyScheme, scheme, words) => {
  const world = await createWorld();
  const { host } = await listen(saying(words));
  const env = { HTTP_PROXY: `${proxyScheme}://${host}` };
  const api = world.gateway.url.replace('http', scheme);
  const project = createProject(copying({ a: { file: `${api}/a.csv`, timeout: 0.3, retries: 0 } }));
  const [count, transform] = await Promise.all([
    world.cli(`count ${QUICK} edfi_api.base_url ${api}`, { env }),
    project.cli('', { env }),
  ]);
  expect(count.code).toBe(3);
  expect(count.stderr.replace(/\s+/g, ' ')).toMatch(/the proxy .*timed out.*connection.timeout/);
  expect(transform.stderr.replace(/\s+/g, ' ')).toMatch(/cannot download .*the proxy/);
});

test('a stop does not wait for a silent proxy', async () => {
  const world = await createWorld();
  const { server, host } = await listen(() => {});
  const api = world.gateway.url.replace('http', 'https');
  const run = world.cli(`count --set connection.timeout 600 edfi_api.base_url ${api}`, {
    env: { HTTPS_PROXY: host },
  });
  onTestFinished(() => void run.child.kill('SIGKILL'));
  await once(server, 'connection');
  run.child.kill('SIGINT');
  expect((await run).stderr).toContain('Stopped before the end');
});

test.each(['http', 'https'])('a proxy that is not there is named, for %s', async (scheme) => {
  const world = await createWorld();
  const set = { 'edfi_api.base_url': world.gateway.url.replace('http', scheme) };
  const rude = await listen((socket) => socket.once('data', () => socket.destroy()));
  for (const [host, reason] of [
    [`127.0.0.1:${await freePort()}`, 'the connection was refused'],
    // Too long for a name, so no name server is asked.
    [`${'x'.repeat(70)}.invalid:3128`, 'the host name was not found'],
    [rude.host, 'closed'],
  ]) {
    useProxies({ HTTP_PROXY: `http://ada:hush@${host}` });
    const failure = await failureOf(world.call('count', { set }));
    expect(failure).toMatch(
      new RegExp(`the proxy http://${host}.*${reason}.*Hint: Check HTTP_PROXY`),
    );
    expect(failure).not.toMatch(/hush|base_url/);
  }
});

test.each([undefined, tls])('a proxy may itself be reached over TLS (%#)', async (apiTls) => {
  const world = await createWorld({ tls: apiTls });
  world.write('students', students(2));
  put(world.path('ca.pem'), tls.cert);
  const squid = await startSquid({ tunnelPort: new URL(world.gateway.url).port });
  const toSquid = (socket) =>
    socket.pipe(connect(new URL(squid.url).port, '127.0.0.1').on('error', () => {})).pipe(socket);
  const { host } = await listen(toSquid, createSecureServer(tls), 'secureConnection');
  useProxies({ HTTP_PROXY: `https://${host}` });
  expect(await failureOf(world.call('send'))).toMatch(/the proxy .* certificate is not trusted/);
  await world.call('send', { set: { 'connection.ca_file': world.path('ca.pem') } });
  expect(await world.studentIds()).toHaveLength(2);
});

test.each([undefined, tls])('a SOCKS5 proxy is used, with its credentials (%#)', async (apiTls) => {
  const world = await createWorld({ tls: apiTls, settings: { connection: { verify_ssl: false } } });
  world.write('students', students(2));
  const { host } = await listen(async (socket) => {
    const after = async (...bytes) => {
      socket.write(Buffer.from(bytes));
      return (await once(socket, 'data'))[0];
    };
    await after();
    if (`${await after(5, 2)}` !== '\x01\x03ada\x03p@w') return socket.end(Buffer.from([1, 1]));
    const port = (await after(1, 0)).readUInt16BE(8);
    socket.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
    socket.pipe(connect(port, '127.0.0.1').on('error', () => {})).pipe(socket);
  });
  useProxies({ HTTP_PROXY: `socks5://ada:guess@${host}` });
  expect(await failureOf(world.call('send'))).toMatch(/the proxy .* refused its credentials/);
  useProxies({ HTTP_PROXY: `socks5://ada:p%40w@${host}` });
  await world.call('send');
  expect(await world.studentIds()).toHaveLength(2);
});
