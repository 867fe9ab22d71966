import { execFile } from 'node:child_process';
import {
  appendFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { loadConfig } from '../../dist/index.js';

export const FOLDER_PREFIX = 'lightbeam-live-';
const COMMAND = fileURLToPath(new URL('../../bin/lightbeam.js', import.meta.url));

/** A private folder with a configuration and data files, and the command run on them. */
export class Folder {
  /** The credentials stay in `env`, which the configuration refers to. */
  constructor(env, { edfi_api, connection } = {}) {
    this.env = env;
    this.root = mkdtempSync(join(tmpdir(), FOLDER_PREFIX));
    this.configFile = this.path('lightbeam.yaml');
    const settings = {
      data_dir: this.path('roster'),
      state_dir: this.path('state'),
      edfi_api: {
        ...edfi_api,
        base_url: '${LIGHTBEAM_LIVE_URL}',
        client_id: '${LIGHTBEAM_LIVE_CLIENT_ID}',
        client_secret: '${LIGHTBEAM_LIVE_CLIENT_SECRET}',
        // ODS/API 7.3 allows a client only 15 live tokens.
        token_cache: true,
      },
      connection: { num_retries: 3, pool_size: 4, ...connection },
      validate: { methods: '*' },
    };
    writeFileSync(this.configFile, stringify(settings));
    mkdirSync(settings.data_dir);
  }

  path(...parts) {
    return join(this.root, ...parts);
  }

  config(set) {
    return loadConfig({ file: this.configFile, env: this.env, set });
  }

  /** Replaces a data folder. Each entry is a resource, and a record or its text. */
  write(name, entries) {
    rmSync(this.path(name), { recursive: true, force: true });
    mkdirSync(this.path(name));
    for (const { resource, record } of entries) this.append(`${name}/${resource.id}.jsonl`, record);
    return this.path(name);
  }

  append(name, record) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    const line = typeof record === 'string' ? record : JSON.stringify(record);
    appendFileSync(this.path(name), `${line}\n`);
  }

  read(name) {
    const lines = readFileSync(this.path(name), 'utf8').split('\n');
    return lines.filter(Boolean).map((line) => JSON.parse(line));
  }

  /** Gives the exit code and the output. `set` holds settings by their dotted names. */
  lightbeam(words, set = {}) {
    const pairs = Object.entries(set).flatMap(([name, value]) => [name, String(value)]);
    const args = [COMMAND, ...words, '-c', this.configFile];
    if (pairs.length > 0) args.push('--set', ...pairs);
    const env = { ...this.env, LIGHTBEAM_FAIL_ON: 'any', NO_COLOR: '1' };
    return new Promise((resolve) => {
      const child = execFile(
        process.execPath,
        args,
        { env, maxBuffer: 2 ** 26 },
        (_, stdout, stderr) => resolve({ code: child.exitCode, stdout, stderr }),
      );
      child.stdin.end();
    });
  }

  remove() {
    rmSync(this.root, { recursive: true, force: true });
  }
}
