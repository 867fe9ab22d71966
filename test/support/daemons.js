import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { onTestFinished, vi } from 'vitest';
import { scratch } from './cli.js';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Started by root, a server goes on as another user, who must be able to write here. */
export function openFolder() {
  const folder = scratch();
  chmodSync(folder, 0o777);
  return folder;
}

/** Runs a server until the test ends, and waits until it listens. */
export async function serve(command, args, port, { env, ...options } = {}) {
  const child = spawn(command, args, {
    env: { PATH: `${process.env.PATH}:/usr/sbin`, ...env },
    ...options,
  });
  let output = '';
  child.stderr.on('data', (text) => {
    output += text;
  });
  await once(child, 'spawn').catch(() => {
    throw new Error(`These tests need ${command}. See .ci/run for its package.`);
  });
  const exit = once(child, 'exit');
  onTestFinished(async () => {
    child.kill();
    await exit;
  });
  const probe = async () => {
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect').catch(() => {
      throw new Error(`${command} does not listen. ${output}`);
    });
    socket.destroy();
  };
  await vi.waitFor(probe, { timeout: 30_000 });
}
