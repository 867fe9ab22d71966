import { rmSync } from 'node:fs';
import { join } from 'node:path';
import * as library from '../../dist/index.js';
import { put } from '../support/cli.js';
import { dropTwins } from './changes.js';
import { Violation } from './oracle.js';
import { ENDPOINTS, ENROLLMENTS, endpointOf, labelOf, listed } from './records.js';
import { Run } from './run.js';

const MOST_ROUNDS = 8;

/** The person who reads the output in the morning, and does what it says. */
export class Operator {
  /** The ids of the data sets that the output has offered for adoption. */
  offered = new Set();

  constructor(world, random) {
    this.world = world;
    this.random = random;
  }

  read({ output }) {
    for (const [, id] of output.matchAll(/--adopt (\d+)/g)) this.offered.add(Number(id));
  }

  /** Those on offer that are this data set under an earlier name or client. */
  toAdopt(set) {
    if (this.offered.size === 0 || set.formerIdentities.length === 0) return [];
    return this.formerSelves(set).filter((id) => this.offered.has(id));
  }

  formerSelves(set) {
    const listedSets = library.status(this.config(set)).flatMap(({ dataSets = [] }) => dataSets);
    const names = set.formerIdentities.map(({ name }) => name);
    // Under a new client the name stays the same, and the latest entry is the one in use.
    const inUse = Math.max(
      ...listedSets.filter(({ name }) => name === set.name).map(({ id }) => id),
    );
    return listedSets
      .filter(({ id, name, claims }) => claims > 0 && names.includes(name) && id !== inUse)
      .map(({ id }) => id);
  }

  /** The faults stop. Syncs must then come to a quiet end, and the next must find nothing to do. */
  async putRight() {
    const { world } = this;
    world.story.addHeading('The faults stop, and the operator follows the output');
    for (const set of world.sets) set.mishaps.clear();
    this.settleDisputes();
    const supplied = [];
    let runs = world.sets.map((set) => new Run(world, set));
    for (let round = 1; ; round++) {
      await this.playRound(runs);
      if (runs.every(({ set, isQuiet }) => isQuiet && !this.needsVerify(set))) break;
      if (round === MOST_ROUNDS) throw new Violation('never comes to rest', `${round} rounds`);
      const next = [];
      for (const run of runs) next.push(await this.answer(run, supplied));
      runs = next;
    }
    await this.deleteUnclaimed();
    world.oracle.checkSettled();

    for (const [set, file] of supplied) set.files.delete(file);
    runs = world.sets.map((set) => new Run(world, set));
    await this.playRound(runs);
    const restless = runs.find(({ code, isQuiet }) => !isQuiet || code !== 99);
    if (restless) throw new Violation('no quiet 99 after a quiet sync', restless.set.label);
    for (const set of world.sets) {
      if (set.formerIdentities.length > 0 && this.formerSelves(set).length === 0)
        world.oracle.identitiesJoined(set);
    }
  }

  async playRound(runs) {
    for (const { set } of runs) set.export(Infinity);
    for (const run of runs) await this.world.play([run]);
  }

  /** Acts on a run's output, and returns the run to try next. */
  async answer({ set, output, maxDelete }, supplied) {
    const { world, random } = this;
    const next = new Run(world, set);
    if (maxDelete || output.includes('--max-delete')) next.maxDelete = '100%';
    if (/overwr|differs only in letter case/i.test(output))
      world.story.add(dropTwins({ set, random }));
    if (output.includes('dependency')) await this.deleteUnclaimed();
    for (const file of set.formerFiles) {
      const isAskedFor = new RegExp(`${file.replace('.jsonl', '(.jsonl)?')} is missing`, 'i').test(
        output,
      );
      if (!isAskedFor || set.files.has(file)) continue;
      set.files.set(file, []);
      supplied.push([set, file]);
      world.story.add(`the operator supplies an empty ${file} for ${set.label}`);
    }
    next.adopt = this.toAdopt(set);
    if (next.adopt.length > 0 && random.chance(0.3)) await this.forget(set, next.adopt.splice(0));
    next.verify = this.needsVerify(set);
    return next;
  }

  needsVerify(set) {
    return set.records().some((record) => this.world.oracle.meddled.has(this.world.keyOf(record)));
  }

  /** No API can equal two data sets that say different things of one row, so the second drops it. */
  settleDisputes() {
    const { sets, keyOf, story } = this.world;
    const [first, second] = sets;
    const firsts = first.records().map((record) => [keyOf(record), JSON.stringify(record)]);
    const disputed = (second?.records() ?? []).filter((record) => {
      const [key, text] = [keyOf(record), JSON.stringify(record)];
      return firsts.some((other) => other[0] === key && other[1] !== text);
    });
    for (const record of disputed) {
      if (!second.has(record)) continue;
      if (endpointOf(record) === ENROLLMENTS) second.replace(record);
      else second.withdraw(record);
      story.add(`${second.label} leaves ${labelOf(record)} to ${first.label}`);
    }
  }

  async forget(set, ids) {
    for (const id of ids) await library.forgetDataSet(this.config(set), id);
    this.world.oracle.forgotten(set);
    this.world.story.add(`the operator forgets data set ${ids.join(' and ')}`);
  }

  /** Rows that no data set claims are beyond `sync`, so they go with `delete`. */
  async deleteUnclaimed() {
    const { world } = this;
    const wanted = new Set(world.sets.flatMap((set) => set.records()).map(world.keyOf));
    const isStray = (key) => world.oracle.unclaimed.has(key) && !wanted.has(key);
    const unmatched = world.rows().filter((row) => isStray(world.keyOf(row)));
    if (unmatched.length === 0) return;
    const folder = join(world.root, 'unclaimed');
    rmSync(folder, { recursive: true, force: true });
    for (const endpoint of ENDPOINTS) {
      const rows = unmatched.filter((row) => endpointOf(row) === endpoint);
      const lines = rows.map(({ id: _, ...record }) => `${JSON.stringify(record)}\n`);
      if (rows.length > 0) put(join(folder, `${endpoint}.jsonl`), lines.join(''));
    }
    await library.deleteRecords(this.config({ folder }));
    const deleted = world.server.writes.splice(0).map(({ row }) => row);
    world.story.add(`the operator deletes the unclaimed ${listed(deleted)}`);
    const wrong = deleted.filter((row) => !unmatched.includes(row));
    if (wrong.length > 0) throw new Violation('delete took what was not named', listed(wrong));
  }

  config(set) {
    const settings = this.world.settingsFor(set, 'operator');
    return library.loadConfig({ file: false, set: settings, env: {} });
  }
}
