import { existsSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { startGateway } from '../support/gateway.js';
import { startServer } from '../support/server/server.js';
import { DataSet } from './data-set.js';
import { FRONT_PAGE } from './faults.js';
import { Operator } from './operator.js';
import { Oracle } from './oracle.js';
import { othersAdd } from './others.js';
import { Random } from './random.js';
import { ENDPOINTS, endpointOf, SCHOOL, tableOf } from './records.js';
import { Story } from './story.js';

/** On a disk, half of the time would go to flushes, which a kill does not depend on. */
const SCRATCH = process.env.TMPDIR ?? (existsSync('/dev/shm') ? '/dev/shm' : tmpdir());

/** What one schedule plays in: a server behind a gateway, a state folder, and the data sets. */
export class World {
  clientId = 'key';
  runsMade = 0;
  /** The runs under way. */
  playing = [];

  static async start(plan, summary) {
    const server = await startServer({ engine: plan.engine });
    return new World(plan, summary, server, await startGateway(server.url));
  }

  constructor(plan, summary, server, gateway) {
    Object.assign(this, { plan, summary, server, gateway, database: server.database });
    this.root = realpathSync(mkdtempSync(join(SCRATCH, 'lightbeam-nights-')));
    this.stateDir = join(this.root, 'state');
    // The command needs a file, though every setting comes from `--set`.
    writeFileSync(join(this.root, 'lightbeam.yaml'), '{}');
    const random = (purpose) => new Random(`${plan.seed}/${purpose}`);
    this.sets = plan.labels.map((label) => new DataSet(label, this.root, random(label)));
    this.story = new Story(this);
    this.oracle = new Oracle(this);
    this.operator = new Operator(this, random('operator'));
    this.database.upsert(tableOf('schools'), SCHOOL);
    othersAdd({ world: this, random: random('others') });
    gateway.intercept = (request) => this.route(request);
  }

  /** Equal for records that the engine takes for one row. */
  keyOf = (record) => {
    const endpoint = endpointOf(record);
    return `${endpoint} ${this.database.keyOf(tableOf(endpoint), record)}`;
  };

  /** The ledger allows two minutes for an unanswered DELETE to land, and nights are further apart. */
  letHoursPass() {
    const file = join(this.stateDir, 'ledger.sqlite');
    if (!existsSync(file)) return;
    const ledger = new Database(file);
    // A run that was killed early may have left no tables.
    if (ledger.pragma('user_version', { simple: true }) > 0)
      ledger.exec('UPDATE deliveries SET deleting_until = 0 WHERE deleting_until > 0');
    ledger.close();
  }

  rows(...endpoints) {
    const chosen = endpoints.length > 0 ? endpoints : ENDPOINTS;
    return chosen.flatMap((endpoint) => this.database.tables[tableOf(endpoint)]);
  }

  /** The secret comes back as the token, which tells the gateway and the server whose request it is. */
  settingsFor({ folder, syncName }, secret) {
    return {
      data_dir: folder,
      state_dir: this.stateDir,
      force_delete: 'true',
      ...(syncName && { 'sync.name': syncName }),
      'edfi_api.base_url': this.gateway.url,
      'edfi_api.client_id': this.clientId,
      'edfi_api.client_secret': secret,
      'connection.pool_size': `${this.plan.poolSize}`,
      'connection.num_retries': '1',
    };
  }

  async route(request) {
    const { path, query } = request;
    const pass = () =>
      this.server.reply({ ...request, target: query.size ? `${path}?${query}` : path });
    if (path === FRONT_PAGE.path) return FRONT_PAGE.answer;
    const [scheme, credentials] = request.headers.authorization?.split(' ') ?? [];
    const token = scheme === 'Basic' ? atob(credentials).split(':')[1] : credentials;
    const [alone] = this.playing.length === 1 && !token ? this.playing : [];
    const run = alone ?? this.playing.find((each) => each.token === token);
    // A request of a dead run must not land at some later time, when no client could allow for it.
    if (run ? run.wasKilled : token?.startsWith('run-')) return 'drop';
    run?.requests.push(request);
    for (const fault of run?.faults ?? []) {
      const answer = await fault(request, pass);
      if (answer || run.wasKilled) return answer ?? 'drop';
    }
    return scheme === 'Basic' ? { body: { access_token: token, expires_in: 1800 } } : pass();
  }

  /** Plays one run, or two that overlap, and has the oracle judge them. */
  async play(runs, startsAtOnce) {
    const expectations = runs.map((run) => this.oracle.expect(run));
    this.playing = runs;
    if (startsAtOnce) for (const run of runs) run.start();
    for (const run of runs) await run.start();
    while (this.gateway.busy > 0) await sleep(1);
    this.playing = [];
    this.gateway.log.length = 0;

    const writes = this.server.writes.splice(0);
    for (const run of runs) {
      run.writes = writes.filter(({ token }) => token === run.token);
      this.story.addRun(run);
      this.summary.addRun(run, runs.length > 1);
      this.operator.read(run);
    }
    this.oracle.judge(expectations, writes);
  }

  close() {
    this.gateway.close();
    this.server.close();
    rmSync(this.root, { recursive: true, force: true });
  }
}
