import { isIPv4, type Socket } from 'node:net';
import { safe, say } from '../text/message.js';
import { userAgent } from './headers.js';
import { type ProxyServer, proxyAuthorization, proxyFailure, proxyRefusal } from './proxy.js';

/** Sends a message to the proxy, and gives its answer once that is whole. */
type Ask = (message: string | Buffer, isWhole: (answer: Buffer) => boolean) => Promise<Buffer>;

const LONGEST_ANSWER = 64 * 1024;
const SOCKS = { version: 5, anonymous: 0, password: 2, connect: 1, ipv4: 1, name: 3, ipv6: 4 };

/** Asks the proxy at the other end of `socket` to join it to the target. */
export async function openTunnel(
  socket: Socket,
  proxy: ProxyServer,
  target: URL,
  timeoutMs: number,
): Promise<void> {
  const port = Number(target.port) || (target.protocol === 'https:' ? 443 : 80);
  const ask: Ask = (message, isWhole) => {
    socket.write(message);
    return readAnswer(socket, proxy, isWhole, timeoutMs);
  };
  try {
    await (proxy.isSocks ? bySocks : byConnect)(ask, proxy, target.hostname, port);
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

async function byConnect(ask: Ask, proxy: ProxyServer, hostname: string, port: number) {
  const host = `${hostname}:${port}`;
  const authorization = proxyAuthorization(proxy);
  const lines = [
    `CONNECT ${host} HTTP/1.1`,
    `Host: ${host}`,
    `User-Agent: ${userAgent()}`,
    ...(authorization ? [`Proxy-Authorization: ${authorization}`] : []),
  ];
  const head = await ask(`${lines.join('\r\n')}\r\n\r\n`, (answer) => /\n\r?\n/.test(`${answer}`));
  const status = Number(/^HTTP\/1\.\d (\d{3})/.exec(`${head}`)?.[1]);
  if (!status) throw proxyFailure(proxy, say`did not answer in HTTP`);
  if (status < 200 || status > 299) throw proxyRefusal(proxy, host, status);
}

/** RFC 1928. The proxy resolves the name. */
async function bySocks(ask: Ask, proxy: ProxyServer, hostname: string, port: number) {
  await signInToSocks(ask, proxy);
  const address = isIPv4(hostname)
    ? [SOCKS.ipv4, ...hostname.split('.').map(Number)]
    : [SOCKS.name, ...counted(hostname.replace(/[[\]]/g, ''))];
  const request = Buffer.from([SOCKS.version, SOCKS.connect, 0, ...address, port >> 8, port & 255]);
  const [, code = 0] = await ask(request, (answer) => {
    const [, failure, , type, nameLength = 0] = answer;
    const addressLength = type === SOCKS.name ? 1 + nameLength : type === SOCKS.ipv6 ? 16 : 4;
    return !!failure || answer.length >= 6 + addressLength;
  });
  if (code !== 0)
    throw proxyFailure(
      proxy,
      say`could not connect to ${safe(hostname)} (SOCKS code ${safe(code)})`,
    );
}

async function signInToSocks(ask: Ask, proxy: ProxyServer) {
  const { credentials } = proxy;
  const exchange = (bytes: number[]) => ask(Buffer.from(bytes), ({ length }) => length >= 2);
  const methods = credentials ? [SOCKS.anonymous, SOCKS.password] : [SOCKS.anonymous];
  const [version, method] = await exchange([SOCKS.version, methods.length, ...methods]);
  if (version !== SOCKS.version) throw proxyFailure(proxy, say`did not answer in SOCKS5`);
  if (method === SOCKS.anonymous) return;
  if (!credentials) throw proxyFailure(proxy, say`asks for credentials`, true);
  const [, code] = await exchange([
    1,
    ...counted(credentials.username),
    ...counted(credentials.password),
  ]);
  if (code !== 0) throw proxyFailure(proxy, say`refused its credentials`, true);
}

function counted(text: string): number[] {
  return [Buffer.byteLength(text), ...Buffer.from(text)];
}

/** One deadline covers the whole answer, so a proxy cannot stretch it by sending little. */
function readAnswer(
  socket: Socket,
  proxy: ProxyServer,
  isWhole: (answer: Buffer) => boolean,
  timeoutMs: number,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let answer = Buffer.alloc(0);
    const settle = (error?: Error) => {
      clearTimeout(timer);
      socket.off('data', onData).off('close', onClose);
      if (error) reject(error);
      else resolve(answer);
    };
    const onData = (chunk: Buffer) => {
      answer = Buffer.concat([answer, chunk]);
      if (isWhole(answer) || answer.length > LONGEST_ANSWER) settle();
    };
    const onClose = () => settle(proxyFailure(proxy, say`closed the connection without an answer`));
    const timer = setTimeout(
      () => settle(proxyFailure(proxy, say`timed out when asked for a tunnel`)),
      timeoutMs,
    );
    socket.on('data', onData).on('close', onClose);
  });
}
