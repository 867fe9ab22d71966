import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeDistrict } from './data.js';

export const script = (name) => fileURLToPath(new URL(name, import.meta.url));
export const LIGHTBEAM = script('../bin/lightbeam.js');

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Makes data, starts servers, and times whole processes. */
export class Workbench {
  constructor(folder, options) {
    this.folder = folder;
    this.options = options;
  }

  path(name) {
    return join(this.folder, name);
  }

  remove(name) {
    rmSync(this.path(name), { recursive: true, force: true });
  }

  scaled(count) {
    return Math.ceil(count * Number(this.options.scale));
  }

  /** A data folder with this many records of a kind that data.js makes. */
  district(count, kind = 'events') {
    const folder = this.path(`district-${count}-${kind}`);
    if (!existsSync(folder)) writeDistrict(folder, this.scaled(count), kind);
    return folder;
  }

  /** Runs `work` while a server is up, with a lightbeam.yaml that points at it. */
  async withServer(args, work) {
    const server = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
    try {
      const [url] = /http:\/\/[\d.]+:\d+/.exec(String(await once(server.stdout, 'data')));
      const api = {
        base_url: url,
        mode: 'shared_instance',
        client_id: 'sandbox',
        client_secret: 'sandbox-secret',
      };
      // Python lightbeam needs the last two settings to start.
      const settings = {
        state_dir: 'state',
        edfi_api: api,
        namespace_overrides: { tpdm: [] },
        connection: { verify_ssl: true },
      };
      writeFileSync(this.path('lightbeam.yaml'), JSON.stringify(settings));
      this.forget();
      return await work(url);
    } finally {
      server.kill();
    }
  }

  withStub(settings, work) {
    return this.withServer([script('stub-api.js'), JSON.stringify(settings)], work);
  }

  forget() {
    this.remove('state');
    mkdirSync(this.path('state'));
  }

  /** Times one process. A wrong exit code stops the benchmark, since the figure would mean nothing. */
  async time(command, args, exitCode = 0) {
    const start = performance.now();
    const child = spawn(command, args, { cwd: this.folder, stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        output = (output + text).slice(-4000);
      });
    }
    const [code] = await once(child, 'close');
    if (code !== exitCode) throw new Error(`${args.join(' ')} exited ${code}:\n${output}`);
    return { seconds: (performance.now() - start) / 1000, output };
  }

  /** `launcher` is a command that runs Node, with its arguments. */
  async node(args, exitCode, launcher = []) {
    const [command, ...rest] = [...launcher, process.execPath, '--require', script('usage.cjs')];
    const run = await this.time(command, [...rest, ...args], exitCode);
    const usage = JSON.parse(readFileSync(this.path('usage.json'), 'utf8'));
    return {
      ...run,
      megabytes: usage.maxRSS / 1024,
      cpu: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    };
  }

  lightbeam(args, exitCode) {
    return this.node([LIGHTBEAM, ...args], exitCode);
  }

  async peer(args, command = this.options.peer) {
    const run = await this.time('bash', [
      '-c',
      'TIMEFORMAT="%U %S"; time "$@"',
      'peer',
      ...command.split(' '),
      ...args,
    ]);
    const [user, system] = run.output.trim().split('\n').at(-1).split(' ').map(Number);
    return { ...run, cpu: user + system };
  }

  /** The median of each contender's figures. They take turns, so that drift hits all alike. */
  async compare(contenders, runs = Number(this.options.runs)) {
    const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
    for (let run = 0; run < runs; run++) {
      for (const [name, measure] of Object.entries(contenders))
        if (measure) samples[name].push(await measure());
    }
    const medians = (list) =>
      Object.fromEntries(
        ['seconds', 'cpu', 'megabytes', 'busy'].map((figure) => [
          figure,
          median(list.map((sample) => sample[figure])),
        ]),
      );
    return Object.fromEntries(
      Object.entries(samples).map(([name, list]) => [
        name,
        list.length ? medians(list) : undefined,
      ]),
    );
  }
}
