import type { Socket } from 'node:net';
import { say } from '../text/message.js';
import { userAgent } from './headers.js';
import { type ProxyServer, proxyAuthorization, proxyFailure, proxyRefusal } from './proxy.js';

const LONGEST_HEAD = 64 * 1024;

/** Asks the proxy at the other end of `socket` for a tunnel to `host`, which includes a port. */
export async function openTunnel(
  socket: Socket,
  proxy: ProxyServer,
  host: string,
  timeoutMs: number,
): Promise<void> {
  const authorization = proxyAuthorization(proxy);
  const lines = [
    `CONNECT ${host} HTTP/1.1`,
    `Host: ${host}`,
    `User-Agent: ${userAgent()}`,
    ...(authorization ? [`Proxy-Authorization: ${authorization}`] : []),
  ];
  try {
    socket.write(`${lines.join('\r\n')}\r\n\r\n`);
    const status = await readStatus(socket, proxy, timeoutMs);
    if (status < 200 || status > 299) throw proxyRefusal(proxy, host, status);
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** One deadline covers the whole answer, so a proxy cannot stretch it by sending little. */
function readStatus(socket: Socket, proxy: ProxyServer, timeoutMs: number): Promise<number> {
  return new Promise((resolve, reject) => {
    let head = '';
    const settle = (result: number | Error) => {
      clearTimeout(timer);
      socket.off('data', onData).off('close', onClose);
      if (typeof result === 'number') resolve(result);
      else reject(result);
    };
    const onData = (chunk: Buffer) => {
      head += chunk.toString('latin1');
      if (!/\n\r?\n/.test(head) && head.length < LONGEST_HEAD) return;
      const status = /^HTTP\/1\.\d (\d{3})/.exec(head)?.[1];
      settle(status ? Number(status) : proxyFailure(proxy, say`did not answer in HTTP`));
    };
    const onClose = () => settle(proxyFailure(proxy, say`closed the connection without an answer`));
    const timer = setTimeout(
      () => settle(proxyFailure(proxy, say`timed out when asked for a tunnel`)),
      timeoutMs,
    );
    socket.on('data', onData).on('close', onClose);
  });
}
