import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tls } from '../support/certificate.js';
import { put } from '../support/cli.js';
import { freePort, openFolder, serve } from '../support/daemons.js';

/** Squid with the access rules that it ships with. Those allow a tunnel only to port 443. */
export async function startSquid({ tunnelPort = '', login, rules = '' } = {}) {
  const [folder, port] = [openFolder(), await freePort()];
  const path = (name) => join(folder, name);
  // Squid hands its helper the name and the password, with each % escaped.
  put(
    path('check.sh'),
    `while read -r line; do [ "$line" = '${login?.join(' ').replaceAll('%', '%25')}' ] && echo OK || echo ERR; done`,
  );
  const authentication = `
    auth_param basic program /bin/sh ${path('check.sh')}
    acl known proxy_auth REQUIRED
    http_access deny !known`;
  put(
    path('squid.conf'),
    `http_port 127.0.0.1:${port}
    acl SSL_ports port 443 ${tunnelPort}
    acl Safe_ports port 80 443 1025-65535
    http_access deny !Safe_ports
    http_access deny CONNECT !SSL_ports
    ${login ? authentication : ''}
    ${rules}
    http_access allow localhost
    http_access deny all
    logformat brief %rm %>Hs %{User-Agent}>h
    access_log stdio:${path('access.log')} brief
    cache_log ${path('cache.log')}
    pid_filename none
    netdb_filename none
    visible_hostname squid.test
    dns_nameservers 127.0.0.1
    pinger_enable off
    shutdown_lifetime 0 seconds\n`,
  );
  await serve('squid', ['-N', '-d1', '-n', `test${port}`, '-f', path('squid.conf')], port);
  const log = () => readFileSync(path('access.log'), 'utf8');
  return { host: `127.0.0.1:${port}`, url: `http://127.0.0.1:${port}`, log };
}

/** nginx ends TLS, and serves `upstream` under /edfi. `rules` go into that location. */
export async function startNginx(upstream, rules = '') {
  const [folder, port] = [openFolder(), await freePort()];
  const path = (name) => join(folder, name);
  put(path('key.pem'), tls.key);
  put(path('cert.pem'), tls.cert);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  put(
    path('nginx.conf'),
    `daemon off;
    pid ${path('nginx.pid')};
    events {}
    http {
      ${temporary.map((name) => `${name}_temp_path ${path(name)};`).join('\n')}
      log_format brief '$request_method $status';
      access_log ${path('access.log')} brief;
      limit_req_zone $server_port zone=everyone:1m rate=20r/s;
      limit_req_status 429;
      server {
        listen 127.0.0.1:${port} ssl;
        ssl_certificate ${path('cert.pem')};
        ssl_certificate_key ${path('key.pem')};
        default_type text/html;
        if ($http_user_agent = "") { return 403; }
        location / { return 404; }
        location = /login { return 200 '<html><h1>District portal</h1><input type="password"></html>'; }
        location /edfi/ {
          ${rules}
          proxy_pass ${upstream}/;
          proxy_set_header Host $http_host;
          proxy_set_header Accept-Encoding "";
          # Like an API that is told its prefix, but not that TLS is in use.
          sub_filter 'http://$http_host' 'http://$http_host/edfi';
          sub_filter_types application/json;
          sub_filter_once off;
        }
      }
    }`,
  );
  await serve('nginx', ['-e', 'stderr', '-p', folder, '-c', path('nginx.conf')], port);
  return {
    port,
    log: () => readFileSync(path('access.log'), 'utf8'),
    settings: {
      'edfi_api.base_url': `https://127.0.0.1:${port}/edfi`,
      'connection.ca_file': path('cert.pem'),
    },
  };
}
