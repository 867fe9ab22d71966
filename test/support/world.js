import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import * as library from '../../dist/index.js';
import { lightbeam, projectPath, put, scratch } from './cli.js';
import { startGateway } from './gateway.js';
import { startServer } from './server/server.js';

export const CLEAN = projectPath('fixtures/clean');

export const jsonl = (records) =>
  records
    .map((record) => `${typeof record === 'string' ? record : JSON.stringify(record)}\n`)
    .join('');

export const readJsonl = (file) =>
  readFileSync(file, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

export const fixture = (endpoint) => readJsonl(join(CLEAN, `${endpoint}.jsonl`));

/**
 * A sandbox behind a gateway, and a project folder whose lightbeam.yaml points at it. With `server`,
 * the independent test server takes the sandbox's place.
 */
export async function createWorld({ sandbox: options, server, settings = {}, data, tls } = {}) {
  const dir = scratch();
  const sandbox = await (server ? startServer(server) : library.startSandbox(options));
  const gateway = await startGateway(sandbox.url, tls);
  onTestFinished(() => {
    gateway.close();
    return sandbox.close();
  });

  const path = (...parts) => join(dir, ...parts);
  const edfi_api = {
    base_url: gateway.url,
    client_id: sandbox.clientId,
    client_secret: sandbox.clientSecret,
  };
  put(
    path('lightbeam.yaml'),
    stringify({
      data_dir: path('data'),
      state_dir: path('state'),
      ...settings,
      edfi_api: { ...edfi_api, ...settings.edfi_api },
      connection: { num_retries: 2, backoff_factor: 0.1, ...settings.connection },
    }),
  );
  mkdirSync(path('data'));
  if (data) cpSync(data, path('data'), { recursive: true });

  const api = await directClient(sandbox);
  const config = (set) => library.loadConfig({ file: path('lightbeam.yaml'), set, env: {} });
  return {
    ...api,
    dir,
    path,
    sandbox,
    gateway,
    config,
    cli: (args, more) => lightbeam(args, { cwd: dir, ...more }),
    /** Kills the command once its first request for data has been carried out, before it hears so. */
    async killAfterFirstRequest(args) {
      const run = lightbeam(args, { cwd: dir });
      gateway.intercept = async ({ endpoint }, pass) => {
        if (!endpoint) return;
        await pass();
        run.child.kill('SIGKILL');
        return 'drop';
      };
      await run;
      gateway.intercept = undefined;
    },
    /** Runs a library operation, and adds its findings and notices to the result. */
    async call(operation, { set, ...more } = {}) {
      const findings = [];
      const notices = [];
      const result = await Reflect.get(library, operation)(config(set), {
        onFinding: (finding) => findings.push(finding),
        onNotice: ({ level, message }) => level !== 'debug' && notices.push(message),
        ...more,
      });
      return { ...result, findings, notices: notices.join('\n') };
    },
    write(name, records) {
      put(path('data', name.includes('.') ? name : `${name}.jsonl`), jsonl(records));
    },
    text: (...parts) => readFileSync(path(...parts), 'utf8'),
    json: (...parts) => JSON.parse(readFileSync(path(...parts), 'utf8')),
    /** The requests for data so far. */
    requests: (method, endpoint) =>
      gateway.log.filter(
        (entry) =>
          entry.endpoint &&
          entry.method === method &&
          entry.endpoint === (endpoint ?? entry.endpoint),
      ),
    tokens: () => gateway.log.filter((entry) => entry.path.endsWith('/oauth/token')).length,
  };
}

/** Reaches the sandbox past the gateway, with none of the product's client code. */
async function directClient({ url, clientId, clientSecret }) {
  let token;
  async function signIn() {
    const reply = await fetch(`${url}/oauth/token`, {
      method: 'POST',
      headers: { authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}` },
      body: new URLSearchParams({ grant_type: 'client_credentials' }),
    });
    token = (await reply.json()).access_token;
  }

  async function http(method, path, body, headers) {
    const send = () =>
      fetch(`${url}/data/v3/${/^(tpdm|tx)\//i.test(path) ? '' : 'ed-fi/'}${path}`, {
        method,
        headers: {
          authorization: `Bearer ${token}`,
          'content-type': 'application/json',
          ...headers,
        },
        body: typeof body === 'object' ? JSON.stringify(body) : body,
      });
    const reply = await send();
    if (reply.status !== 401) return reply;
    await signIn();
    return send();
  }

  async function rows(endpoint) {
    const all = [];
    while (true) {
      const page = await (await http('GET', `${endpoint}?offset=${all.length}`)).json();
      if (page.length === 0) return all;
      all.push(...page);
    }
  }

  async function insert(endpoint, records) {
    for (const record of records) {
      const reply = await http('POST', endpoint, record);
      if (!reply.ok) throw new Error(await reply.text());
    }
  }

  const held = async (endpoint) => (await rows(endpoint)).map(withoutServerFields);
  const studentIds = async () => (await rows('students')).map((row) => row.studentUniqueId).sort();
  return { http, rows, held, insert, studentIds };
}

export function withoutServerFields({ id: _, ...row }) {
  const isAdded = (name) => /^(_etag|_lastModifiedDate|link|\w+DescriptorId)$/.test(name);
  return JSON.parse(JSON.stringify(row, (name, value) => (isAdded(name) ? undefined : value)));
}

/** Comparable whatever the order of records and of properties. */
export function asSet(records) {
  const sorted = (_, value) =>
    value && typeof value === 'object' && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return records.map((record) => JSON.stringify(record, sorted)).sort();
}
