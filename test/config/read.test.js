import { homedir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../dist/index.js';
import { projectPath, scratch } from '../support/cli.js';

const load = (yaml, options) =>
  loadConfig({ file: join(scratch({ 'l.yaml': yaml }), 'l.yaml'), env: {}, ...options });

test("has Python lightbeam's defaults", () => {
  const config = load('');
  expect(config.connection).toMatchObject({
    pool_size: 8,
    timeout: 60,
    num_retries: 10,
    backoff_factor: 1.5,
    verify_ssl: true,
  });
  expect(config.validate.methods).toEqual(['schema', 'descriptors', 'uniqueness']);
  expect(config.state_dir).toBeUndefined();
});

test('the example configuration loads without a warning and turns every method on', () => {
  const config = loadConfig({ file: projectPath('lightbeam.yaml.example'), env: {} });
  expect(config.warnings).toEqual([]);
  expect(config.validate.methods).toContain('references');
});

describe('${NAME}', () => {
  test.each(['007', '1e3', 'a: #b', '"\'', '${OTHER}', '$&$1', 'null', ' x '])(
    'keeps the secret %s',
    (secret) => {
      const config = load('edfi_api:\n  client_secret: ${S}', { env: { S: secret, OTHER: 'x' } });
      expect(config.edfi_api.client_secret).toBe(secret);
    },
  );

  test('takes a parameter before the environment, and --set before both', () => {
    const options = {
      env: { A: '1', B: '1' },
      params: { A: '2' },
      set: { 'connection.timeout': '3' },
    };
    const { connection } = load(
      'connection: {pool_size: "${A}", num_retries: $B, timeout: "${C}"}',
      options,
    );
    expect(connection).toMatchObject({ pool_size: 2, num_retries: 1, timeout: 3 });
  });

  test('is an error only when the setting is used', () => {
    const { edfi_api } = load('edfi_api:\n  mode: district_specific\n  year: ${API_YEAR}');
    expect(edfi_api.mode).toBe('district_specific');
    expect(() => edfi_api.year).toThrow(/l\.yaml:3: edfi_api\.year needs \$\{API_YEAR\}/);
  });
});

test.each([
  [
    'connection:\n  pool_size: many',
    /:2: connection.pool_size must be a whole number from 1 to 1000, or auto, not "many"/,
  ],
  ['edfi_api:\n\n  mode: yearly', /:3: edfi_api.mode must be one of shared_instance, sandbox/],
  [
    'validate:\n  methods:\n    - schema\n    - refs',
    /:4: each of validate.methods must be one of/,
  ],
  ['validate:\n  rules: {no-such: off}', /:2: each key of validate.rules must be one of/],
  ['edfi_api:\n  version: 2', /:2: edfi_api.version must be 3/],
  ['connection: 8', /:1: connection must be a mapping/],
  ['edfi_api:\n\tyear: 1', /:2: this line is not valid YAML: it is indented with a tab/],
  ['a: &a [*a]', /no usable anchor/],
])('names the line and what is allowed for %j', (yaml, message) => {
  expect(() => load(yaml)).toThrow(message);
});

test.each(['*hunter2', '@hunter2', '!hunter2', '"hunter2', '{hunter2: 1}'])(
  'never repeats the secret %s',
  (secret) => {
    expect(() => load(`edfi_api:\n  client_secret: ${secret}\n`)).toThrow(
      /^(?!.*hunter2).*l\.yaml:\d/s,
    );
  },
);

test('warns of an unknown key, with the nearest', () => {
  expect(load('connection:\n  poolsize: 2\nclient_id: x').warnings).toEqual([
    expect.stringMatching(/:3: client_id is not a setting.*Did you mean edfi_api.client_id\?/),
    expect.stringMatching(/:2: connection.poolsize is not a setting.*Did you mean pool_size\?/),
  ]);
});

test('reads the spellings that people use', () => {
  const config = load(
    String.raw`
shared: &shared {pool_size: "4", timeout: 5}
connection: {<<: *shared, timeout: '7', verify_ssl: False, retry_statuses: "500, 503"}
force_delete: yes
show_stacktrace: on
log_level: warn
data_dir: "C:\new data\temp\"
state_dir: ~/.lightbeam
edfi_api: {client_id: 007}
validate: {methods: "*", rules: {markup: off}}
`.replace('temp\\"', 'temp"'),
  );
  expect(config.warnings).toEqual([]);
  expect(config).toMatchObject({
    connection: { pool_size: 4, timeout: 7, verify_ssl: false, retry_statuses: [500, 503] },
    force_delete: true,
    show_stacktrace: true,
    log_level: 'WARNING',
    data_dir: 'C:\\new data\\temp',
    state_dir: `${homedir()}/.lightbeam`,
    edfi_api: { client_id: '007' },
    validate: { methods: { length: 4 }, rules: { markup: 'off' } },
  });
});

test.each([
  ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE without a mark', (text) => Buffer.from(text, 'utf16le').swap16()],
  ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
])('reads a file in %s', (_, encode) => {
  expect(load(encode('data_dir: données\r\nnamespace: tx\r\n'))).toMatchObject({
    data_dir: 'données',
    namespace: 'tx',
  });
});

test('refuses aliases that multiply, unless the limit is raised', () => {
  const levels = (count) =>
    Array.from(
      { length: count },
      (_, n) => `k${n}: &k${n} [${n ? Array(9).fill(`*k${n - 1}`) : 'x'}]`,
    ).join('\n');
  expect(() => load(levels(30))).toThrow(/aliases in this file expand too many times/);
  expect(() => load(levels(4))).toThrow(/aliases/);
  expect(load(`${levels(4)}\nlimits: {yaml_aliases: 5000}`).limits.yaml_aliases).toBe(5000);
});
