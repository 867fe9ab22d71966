import type { Dispatcher } from 'undici';
import { type ProxyServer, proxyAuthorization, proxyRefusal } from './proxy.js';
import type { Reply } from './transport.js';

/** Words each request for a proxy to pass on, as `http://` needs. Proxies often refuse it a tunnel. */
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

/** Squid marks the pages that it writes itself. Those about one request, such as a 413, are left alone. */
function isFromProxy(status: number, headers: Reply['headers']): boolean {
  return status === 407 || ((status === 403 || status >= 500) && 'x-squid-error' in headers);
}
