import type { Dispatcher } from 'undici';
import { type ProxyServer, proxyAuthorization, proxyRefusal } from './proxy.js';
import type { Reply } from './transport.js';

/**
 * Rewrites each `http://` request for a proxy to forward, because proxies often refuse to tunnel
 * plain HTTP.
 */
export function forwarding(
  proxy: ProxyServer,
  target: URL,
): Dispatcher.DispatcherComposeInterceptor {
  const authorization = proxyAuthorization(proxy);
  const login = authorization && { 'proxy-authorization': authorization };
  const { origin, host } = target;
  return (dispatch) => (request, handler) => {
    const headers = login
      ? { ...(request.headers as Reply['headers']), ...login }
      : request.headers;
    return dispatch(
      { ...request, path: origin + request.path, headers },
      {
        onRequestStart: (controller, context) => handler.onRequestStart?.(controller, context),
        onResponseStart(controller, status, replyHeaders, statusText) {
          if (isFromProxy(status, replyHeaders))
            controller.abort(proxyRefusal(proxy, host, status));
          else handler.onResponseStart?.(controller, status, replyHeaders, statusText);
        },
        onResponseData: (controller, chunk) => handler.onResponseData?.(controller, chunk),
        onResponseEnd: (controller, trailers) => handler.onResponseEnd?.(controller, trailers),
        onResponseError: (controller, error) => handler.onResponseError?.(controller, error),
      },
    );
  };
}

/**
 * Squid sets `x-squid-error` on its own pages. One about a single request, such as a 413, is passed
 * on as a reply.
 */
function isFromProxy(status: number, headers: Reply['headers']): boolean {
  return status === 407 || ((status === 403 || status >= 500) && 'x-squid-error' in headers);
}
