import nock from 'nock';
import { afterAll, afterEach, expect, test } from 'vitest';
import { loadConfig, send } from '../../dist/index.js';
import { builtInMetadata } from '../../dist/sandbox/built-in/documents.js';
import { scratch } from '../support/cli.js';
import { student } from '../support/records.js';
import { jsonl } from '../support/world.js';

// nock answers in place of this host, and blocks every real connection.
const HOST = 'https://ods.example';
const BASE = `${HOST}/api`;
const documents = builtInMetadata();
nock.disableNetConnect();
afterEach(() => nock.cleanAll());
// Other test files share this process.
afterAll(() => nock.restore());

/** Serves an API at exactly these paths, and returns whether the student arrived. */
async function load({ discovery, settings, paths, advertisedDocuments }) {
  const {
    root = '/',
    metadata,
    dependencies = `${metadata}/dependencies`,
    oauth = '/oauth/token',
    data,
  } = paths;
  const api = nock(BASE);
  api.get(root).reply(discovery ? 200 : 404, discovery);
  api.get(dependencies).reply(200, []);
  const uri = (name) => `${advertisedDocuments ?? BASE + metadata}/${name}.json`;
  api.get(metadata).reply(200, [
    { name: 'Resources', prefix: 'Profiles', endpointUri: `${BASE}/wrong` },
    { name: 'Resources', prefix: '', endpointUri: uri('resources') },
    { name: 'Descriptors', prefix: '', endpointUri: uri('descriptors') },
  ]);
  for (const name of ['resources', 'descriptors'])
    api.get(`${metadata}/${name}.json`).reply(200, documents[name]);
  api
    .post(oauth, 'grant_type=client_credentials')
    .basicAuth({ user: 'key', pass: 'secret' })
    .reply(200, { access_token: 't' });
  api.post(`${data}/ed-fi/students`).matchHeader('authorization', 'Bearer t').reply(201);
  api.get(/./).times(9).reply(404);

  const edfi_api = { base_url: BASE, client_id: 'key', client_secret: 'secret', ...settings };
  const data_dir = scratch({ 'students.jsonl': jsonl([student(1)]) });
  const config = loadConfig({
    file: false,
    set: { edfi_api, data_dir, 'connection.num_retries': 0 },
  });
  return (await send(config, { fetch: (...args) => fetch(...args) })).totals.succeeded === 1;
}

const old = (apiMode, scope, instance = '', base = BASE) => ({
  version: '5.3',
  apiMode,
  urls: {
    dataManagementApi: `${base}/data/v3/${scope.slice(1)}`,
    dependencies: `${base}/metadata${scope}/dependencies`,
    openApiMetadata: `${base}/metadata${scope}`,
    oauth: `${base}${instance}/oauth/token`,
  },
});

const modern = (version, prefix, data) => ({
  version,
  urls: {
    dataManagementApi: BASE + prefix + data,
    dependencies: `${BASE}${prefix}/metadata/dependencies`,
    openApiMetadata: `${BASE}${prefix}/metadata`,
    oauth: `${BASE}${prefix}/oauth/token`,
  },
});

const PLAIN = { metadata: '/metadata', data: '/data/v3' };

test.each(
  Object.entries({
    'shared instance': {
      discovery: old('Shared Instance', ''),
      settings: { mode: 'shared_instance', year: 2020 },
      paths: PLAIN,
    },
    sandbox: { discovery: old('Sandbox', ''), settings: { mode: 'sandbox' }, paths: PLAIN },
    'district specific': {
      discovery: old('District Specific', ''),
      settings: { mode: 'district_specific' },
      paths: PLAIN,
    },
    'the configured year, not the advertised one': {
      discovery: old('Year Specific', '/2026'),
      settings: { mode: 'year_specific', year: 2024 },
      advertisedDocuments: `${BASE}/metadata/2026`,
      paths: { metadata: '/metadata/2024', data: '/data/v3/2024' },
    },
    'an instance and a year': {
      discovery: old('Instance Year Specific', '/{instance}/2026', '/{instance}'),
      settings: { mode: 'instance_year_specific', year: 2024, instance_code: '2001' },
      paths: {
        metadata: '/metadata/2001/2024',
        oauth: '/2001/oauth/token',
        data: '/data/v3/2001/2024',
      },
    },
    'http:// advertised behind a TLS proxy': {
      discovery: old('Sandbox', '', '', 'http://ods.example:8080/api'),
      paths: PLAIN,
    },
    '7 with a tenant and a year': {
      discovery: modern('7.1', '/{tenantIdentifier}/{schoolYear}', '/data/v3/'),
      settings: { instance_code: 'north', year: 2025 },
      paths: {
        metadata: '/north/2025/metadata',
        oauth: '/north/2025/oauth/token',
        data: '/north/2025/data/v3',
      },
    },
    '7 with its context in base_url': {
      discovery: modern('7.3', '/2025', '/data/v3/'),
      settings: { base_url: `${BASE}/2025/`, year: 2019 },
      paths: {
        root: '/2025/',
        metadata: '/2025/metadata',
        oauth: '/2025/oauth/token',
        data: '/2025/data/v3',
      },
    },
    '8 with metadata only outside the tenant': {
      discovery: modern('8.0.0', '/{tenant}', '/data'),
      settings: { instance_code: 'north' },
      paths: { metadata: '/metadata', oauth: '/north/oauth/token', data: '/north/data' },
    },
    'no discovery document': {
      settings: {
        year: 2024,
        oauth_url: `${BASE}/t`,
        dependencies_url: `${BASE}/d`,
        open_api_metadata_url: `${BASE}/m`,
      },
      paths: { metadata: '/m', dependencies: '/d', oauth: '/t', data: '/data/v3/2024' },
    },
  }),
)('finds the routes of: %s', async (_, api) => {
  expect(await load(api)).toBe(true);
});

test('asks for a value that the routes need', async () => {
  const api = { discovery: modern('7.1', '/{tenantIdentifier}', '/data/v3/'), paths: PLAIN };
  await expect(load(api)).rejects.toThrow(/need a value for \{tenantIdentifier\}/);
});

test('never follows a redirect from HTTPS to HTTP', async () => {
  nock(BASE).get('/').reply(302, '', { location: 'http://ods.example/api/' });
  await expect(load({ paths: PLAIN })).rejects.toThrow(/not HTTPS/);
});
