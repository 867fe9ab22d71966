import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { errorCode, errorMessage, SetupError } from '../errors.js';
import type { ServerVersion } from '../model/server.js';
import { Refused, type SandboxAnswer, type SandboxRequest } from './answers.js';

const LOOPBACK = '127.0.0.1';
const LARGEST_BODY = 32 * 1024 * 1024;

/** Serves answers over HTTP, on this machine only. */
export async function listen(
  port: number,
  version: ServerVersion,
  answer: (request: SandboxRequest) => Promise<SandboxAnswer>,
): Promise<{ server: Server; url: string }> {
  const server = createServer(async (incoming, response) => {
    const { status, headers, body } = await readRequest(incoming)
      .then(answer)
      .catch((error) =>
        (error instanceof Refused ? error : new Refused('broken', errorMessage(error))).answer(
          version,
        ),
      );
    response.writeHead(status, headers).end(body);
  });
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (cause) {
    const reason = errorCode(cause) === 'EADDRINUSE' ? 'it is in use' : errorMessage(cause);
    throw new SetupError(`Cannot listen on port ${port}: ${reason}.`, {
      hint: 'Choose another with --port.',
      cause,
    });
  }
  return { server, url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}` };
}

async function readRequest(incoming: IncomingMessage): Promise<SandboxRequest> {
  const { method = 'GET', url = '/', headers } = incoming;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of incoming) {
    size += chunk.length;
    if (size <= LARGEST_BODY) chunks.push(chunk);
  }
  if (size > LARGEST_BODY) throw new Refused('tooLarge', `A body may have ${LARGEST_BODY} bytes.`);
  const address = new URL(url.replace(/^\/+/, '/'), `http://${headers.host ?? LOOPBACK}`);
  return { method, url: address, headers, body: Buffer.concat(chunks).toString() };
}
