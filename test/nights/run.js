import { cpSync, existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { exitCodeOf, exitCodeOfError } from '../../dist/cli/exit.js';
import * as library from '../../dist/index.js';
import { lightbeam } from '../support/cli.js';

const TIME_LIMIT_MS = 60_000;

export const OUTCOMES = ['quiet success', 'warning', 'refusal', 'failure', 'kill'];

/** One `sync` or `send`, through the library or in a process of its own. */
export class Run {
  command = 'sync';
  verify = false;
  adopt = [];
  maxDelete = undefined;
  usesCli = false;
  faults = [];
  requests = [];
  /** Everything that it said. */
  output = '';

  constructor(world, set) {
    this.world = world;
    this.set = set;
    this.token = `run-${++world.runsMade}`;
  }

  get flags() {
    return [
      ...(this.verify ? ['--verify'] : []),
      ...(this.maxDelete ? ['--max-delete', this.maxDelete] : []),
      ...this.adopt.flatMap((id) => ['--adopt', `${id}`]),
    ];
  }

  get hasSucceeded() {
    return !this.wasKilled && (this.code === 0 || this.code === 99);
  }

  get outcome() {
    if (this.wasKilled) return 'kill';
    if (this.hasSucceeded) return this.hasWarned ? 'warning' : 'quiet success';
    return this.wasRefused ? 'refusal' : 'failure';
  }

  get isQuiet() {
    return this.outcome === 'quiet success';
  }

  /** Resolves when the run has ended, however often it is called. */
  start() {
    this.ending ??= this.perform();
    return this.ending;
  }

  kill() {
    if (this.wasKilled || this.hasEnded) return;
    this.wasKilled = true;
    this.stop();
  }

  async perform() {
    const timer = setTimeout(() => {
      this.defect = `It had not ended after ${TIME_LIMIT_MS / 1000} s.`;
      this.kill();
    }, TIME_LIMIT_MS);
    const settings = this.world.settingsFor(this.set, this.token);
    await (this.usesCli ? this.spawn(settings) : this.call(settings));
    this.hasEnded = true;
    clearTimeout(timer);
  }

  async spawn(settings) {
    const resultsFile = join(this.world.root, `${this.token}.results.json`);
    const words = [this.command, '--results-file', resultsFile, ...this.flags];
    words.push('--set', ...Object.entries(settings).flat());
    const running = lightbeam(words, { cwd: this.world.root });
    this.stop = () => running.child.kill('SIGKILL');
    const { code, stdout, stderr } = await running;
    const results = !this.wasKilled && existsSync(resultsFile) ? readFileSync(resultsFile) : '';
    this.code = code;
    this.output = stdout + stderr;
    this.hasWarned = /^warning: /m.test(stderr) || results.includes('"warnings":');
    this.wasRefused = results.includes('"refusal":');
    if (stderr.includes('This is a bug')) this.defect = stderr;
  }

  /** Here a kill keeps the state folder as it stands, and undoes whatever is written afterwards. */
  async call(settings) {
    const { stateDir } = this.world;
    const copy = `${stateDir}-at-kill`;
    const controller = new AbortController();
    this.stop = () => {
      if (existsSync(stateDir)) cpSync(stateDir, copy, { recursive: true });
      controller.abort();
    };
    const say = (level, { message, hint = '', file }) => {
      if (level === 'debug' || this.wasKilled) return;
      this.output += `${level}: ${file ? `${file}: ` : ''}${message} ${hint}\n`;
      this.hasWarned ||= level === 'warning';
    };
    try {
      const config = library.loadConfig({ file: false, set: settings, env: {} });
      const result = await Reflect.get(library, this.command)(config, {
        verify: this.verify,
        maxDelete: this.maxDelete,
        adopt: this.adopt,
        signal: controller.signal,
        onNotice: (notice) => say(notice.level, notice),
        onFinding: (finding) => say(finding.severity, finding),
      });
      this.code = exitCodeOf(result, config.fail_on);
      this.wasRefused = !!result.refusal;
      if (result.refusal) say('refusal', result.refusal);
    } catch (error) {
      this.code = exitCodeOfError(error);
      say('error', error);
      if (!(error instanceof library.LightbeamError)) this.defect = error.stack;
    }
    if (!this.wasKilled) return;
    rmSync(stateDir, { recursive: true, force: true });
    if (existsSync(copy)) renameSync(copy, stateDir);
  }
}
