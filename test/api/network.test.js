import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { generate } from 'selfsigned';
import { expect, onTestFinished, test } from 'vitest';
import { put } from '../support/cli.js';
import { students } from '../support/records.js';
import { createWorld } from '../support/world.js';

const pems = await generate([{ name: 'commonName', value: 'lightbeam test' }], {
  keyType: 'ec',
  algorithm: 'sha256',
  extensions: [
    { name: 'basicConstraints', cA: true },
    { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] },
  ],
});

async function secureWorld() {
  const world = await createWorld({ tls: { key: pems.private, cert: pems.cert } });
  put(world.path('ca.pem'), pems.cert);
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
  const command = 'send -f --set connection.ca_file ca.pem';

  expect((await world.cli(command, { env: { HTTPS_PROXY, NO_PROXY: '127.0.0.1' } })).code).toBe(0);
  expect(tunnels).toBe(0);
  expect((await world.cli(command, { env: { HTTPS_PROXY } })).code).toBe(0);
  expect(tunnels).toBeGreaterThan(0);
});
