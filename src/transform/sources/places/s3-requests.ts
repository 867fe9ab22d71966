import type { Dispatcher } from 'undici';
import type { Network } from '../../../api/network.js';

interface SignedRequest {
  method: string;
  protocol: string;
  hostname: string;
  port?: number;
  path: string;
  query?: Record<string, string | string[] | null>;
  headers: Record<string, string>;
  body?: string;
}

/** Sends the AWS SDK's requests through our connections, because its own ignore HTTPS_PROXY. */
export function requestHandlerOf({ dispatcher }: Network) {
  return {
    async handle({ method, protocol, hostname, port, path, query, headers, body }: SignedRequest) {
      const reply = await dispatcher.request({
        origin: `${protocol}//${hostname}${port ? `:${port}` : ''}`,
        path: path + queryText(query),
        method: method as Dispatcher.HttpMethod,
        headers,
        body: body ?? null,
      });
      return {
        response: { statusCode: reply.statusCode, headers: reply.headers, body: reply.body },
      };
    },
  };
}

function queryText(query: SignedRequest['query']): string {
  const pairs = Object.entries(query ?? {}).flatMap(([name, values]) =>
    [values ?? '']
      .flat()
      .map((value) => `${encodeURIComponent(name)}=${encodeURIComponent(value)}`),
  );
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}
