import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { isExempt } from '../../dist/api/no-proxy.js';
import { tls } from '../support/certificate.js';
import { put } from '../support/cli.js';
import { failureOf, useProxies } from '../support/proxy-environment.js';
import { students } from '../support/records.js';
import { createWorld } from '../support/world.js';

async function secureWorld() {
  const world = await createWorld({ tls });
  put(world.path('ca.pem'), tls.cert);
  world.write('students', students(2));
  return world;
}

test('an unknown certificate is refused until ca_file or verify_ssl allows it', async () => {
  const world = await secureWorld();
  await expect(world.call('send')).rejects.toThrow(/certificate .* is not trusted/);
  expect(world.gateway.log).toEqual([]);
  await world.call('send', { set: { 'connection.ca_file': world.path('ca.pem') } });
  expect(await world.studentIds()).toHaveLength(2);
  expect(
    (await world.call('send', { force: true, set: { 'connection.verify_ssl': false } })).totals
      .succeeded,
  ).toBe(2);
});

test('HTTPS_PROXY is used, except for hosts in NO_PROXY', async () => {
  const world = await secureWorld();
  let tunnels = 0;
  const proxy = createServer().on('connect', (_, client) => {
    tunnels++;
    const upstream = connect(new URL(world.gateway.url).port, '127.0.0.1');
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    for (const socket of [client, upstream]) socket.on('error', () => {});
    client.pipe(upstream).pipe(client);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const HTTPS_PROXY = `http://127.0.0.1:${proxy.address().port}`;
  const send = () =>
    world.call('send', { force: true, set: { 'connection.ca_file': world.path('ca.pem') } });

  useProxies({ HTTPS_PROXY, NO_PROXY: '127.0.0.0/8' });
  await send();
  expect(tunnels).toBe(0);
  useProxies({ HTTPS_PROXY });
  expect((await send()).totals.succeeded).toBe(2);
  expect(tunnels).toBeGreaterThan(0);
});

test('an http:// API is forwarded, and the credentials of the proxy are cut from its page', async () => {
  const world = await createWorld();
  const requests = [];
  const proxy = createServer(({ url, headers }, response) => {
    const basic = headers['proxy-authorization'].split(' ')[1];
    requests.push([url, atob(basic)]);
    response.writeHead(403).end(`<p>Not for ${atob(basic)} (${basic})</p>`);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  useProxies({ http_proxy: `grace:p%40ss/w#rd%@127.0.0.1:${proxy.address().port}` });
  expect(await failureOf(world.call('count'))).toMatch(/through the proxy .*Not for …:… \(…\)/);
  expect(requests).toEqual([[`${world.gateway.url}/`, 'grace:p@ss/w#rd%']]);

  useProxies({ http_proxy: 'ftp://grace:hush@127.0.0.1' });
  expect(await failureOf(world.call('count'))).toMatch(/^http_proxy is not the address(?!.*hush)/);
});

// No request is made, since most of these hosts cannot be had on loopback.
test.each([
  ['example.org', 'https://api.example.org', 'https://notexample.org'],
  ['.Example.org', 'https://example.org.', 'https://example.org.uk'],
  [' a.test , *.example.org b.test,', 'https://api.example.org', 'https://c.test'],
  ['example.org:443', 'https://example.org', 'http://example.org'],
  ['10.0.0.0/8', 'http://10.200.0.1', 'http://11.0.0.1'],
  ['10.0.0.0/8:81', 'http://10.0.0.1:81', 'http://10.0.0.1'],
  ['10.0.0.0/99,0.0.1,10.0.0.2', 'http://10.0.0.2', 'http://10.0.0.1'],
  ['fd00::/8', 'http://[fd12::1]', 'http://[fe00::1]'],
  ['0:0:0:0:0:0:0:1', 'http://[::1]:8080', 'http://[::2]'],
  ['[::1]:8080', 'http://[::1]:8080', 'http://[::1]'],
  ['a.test, *:81', 'http://b.test:81', 'http://b.test'],
])('NO_PROXY=%s covers %s and not %s', (list, covered, other) => {
  expect([covered, other].map((url) => isExempt(list, new URL(url)))).toEqual([true, false]);
  expect(isExempt(`${list} *`, new URL(other))).toBe(true);
});
