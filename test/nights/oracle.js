// Judges runs by the files, the server's rows and its log of writes. It never reads the ledger.
import { Evidence } from './evidence.js';
import { promisedGuards } from './guards.js';
import { contentOf, ENDPOINTS, endpointOf, labelOf, listed } from './records.js';

export class Violation extends Error {
  constructor(kind, detail) {
    super(`${kind}: ${detail}`);
    this.kind = kind;
  }
}

function forbid(kind, records) {
  if (records.length > 0) throw new Violation(kind, listed(records));
}

const rowsOf = (writes, method) =>
  writes.filter((write) => write.method === method).map(({ row }) => row);

export class Oracle {
  /** The keys of the rows that others put there. */
  foreign = new Set();
  /** Keys whose rows others have changed, which no run need know of before a `--verify`. */
  meddled = new Set();
  /** Keys that no data set need claim: a plain send made the row, or its claim was forgotten. */
  unclaimed = new Set();

  constructor(world) {
    this.world = world;
    this.keyOf = world.keyOf;
    this.evidence = new Map(world.sets.map((set) => [set, new Evidence()]));
  }

  putByOthers(row) {
    this.foreign.add(this.keyOf(row));
  }

  changedByOthers(row) {
    const key = this.keyOf(row);
    this.meddled.add(key);
    // A record whose delivery is in doubt is deleted only if the API holds what was being sent.
    if (![...this.evidence.values()].some(({ claimed }) => claimed.has(key)))
      this.unclaimed.add(key);
  }

  deletedByOthers(row) {
    for (const { lost } of this.evidence.values()) lost.add(this.keyOf(row));
  }

  identityChanged(set) {
    this.evidence.get(set).isSplit = true;
  }

  identitiesJoined(set) {
    this.evidence.get(set).isSplit = false;
  }

  forgotten(set) {
    const { seen, claimed } = this.evidence.get(set);
    for (const key of seen) this.unclaimed.add(key);
    claimed.clear();
  }

  /** What is promised of a run, worked out before it starts. */
  expect(run) {
    const { arrived } = run.set;
    const evidence = this.evidence.get(run.set);
    const present = new Map();
    for (const [file, records] of arrived) {
      for (const key of records.map(this.keyOf))
        present.set(key, [...(present.get(key) ?? []), file]);
    }
    if (run.command === 'send') return { run, present };

    evidence.allowForRenames(arrived, this.keyOf);
    const held = new Set(this.world.rows().map(this.keyOf));
    const leaving = [...evidence.claimed].filter(
      (key) =>
        !present.has(key) &&
        held.has(key) &&
        [...(evidence.homes.get(key) ?? [undefined])].every((file) => arrived.has(file)) &&
        !this.othersThan(run.set).some((set) => this.evidence.get(set).seen.has(key)),
    );
    const guards = promisedGuards(run, evidence, present, leaving);
    const kept = new Set(guards.guarded.size > 0 ? leaving : []);
    return { run, present, kept, ...guards };
  }

  /** Takes the runs that were under way together, and all of their writes. */
  judge(expectations, writes) {
    for (const { run } of expectations) {
      if (run.defect) throw new Violation('crashed or hung', run.defect);
    }
    for (const each of expectations) this.checkDeletes(each);
    // Of two runs of one data set, the one that ended better says more.
    const rank = ({ run }) => Number(run.hasSucceeded) + Number(run.isQuiet);
    this.learnFromWrites(expectations, writes);
    for (const each of expectations.toSorted((a, b) => rank(a) - rank(b))) this.learn(each);
    for (const { run } of expectations) {
      const rivals = expectations.map((each) => each.run).filter(({ set }) => set !== run.set);
      if (run.isQuiet)
        this.checkEqual(
          run,
          rivals.flatMap((rival) => rival.writes),
        );
    }
  }

  /** Nothing in the files or put there by others was deleted. */
  checkDeletes({ run, present, limits, guarded, sendsNothing }) {
    const deleted = rowsOf(run.writes, 'DELETE');
    const where = (test) => deleted.filter((row) => test(this.keyOf(row)));
    if (run.command === 'send') return forbid('a plain send deleted', deleted);
    const evidence = this.evidence.get(run.set);

    forbid(
      'deleted what others put there',
      where((key) => this.foreign.has(key)),
    );
    forbid(
      'deleted what it never synced',
      where((key) => !evidence.seen.has(key)),
    );
    forbid(
      'deleted what is in the files',
      where((key) => present.has(key)),
    );
    const wanted = new Set(run.set.records().map(this.keyOf));
    forbid(
      'deleted what is in a missing file',
      where((key) => wanted.has(key) && evidence.isOnlyMissing(key, run.set.arrived)),
    );
    for (const set of this.othersThan(run.set)) {
      const { claimed } = this.evidence.get(set);
      const theirs = new Set(set.records().map(this.keyOf));
      for (const row of deleted) if (this.isUnlinked(set, row)) theirs.delete(this.keyOf(row));
      forbid(
        "deleted what is in another data set's files",
        where((key) => theirs.has(key) && claimed.has(key)),
      );
    }
    for (const endpoint of ENDPOINTS) {
      const rows = deleted.filter((row) => endpointOf(row) === endpoint);
      if (guarded.has(endpoint) || rows.length > limits.get(endpoint))
        forbid('deleted past the guard', rows);
    }
    if (sendsNothing) forbid('sent a file that replaces most records', rowsOf(run.writes, 'POST'));
  }

  /** After exit 0 or 99 in silence, the API equals the files. `rivalWrites` may have come later. */
  checkEqual(run, rivalWrites) {
    const rows = new Map(this.world.rows().map((row) => [this.keyOf(row), row]));
    const keysOf = (method) => new Set(rowsOf(rivalWrites, method).map(this.keyOf));
    const overwritten = keysOf('POST');
    // A plain send claims nothing, so another data set is free to delete what it has sent.
    const removed = run.command === 'send' ? keysOf('DELETE') : new Set();
    const records = [...run.set.arrived.values()].flat();
    const where = (test) =>
      records.filter((record) => {
        const key = this.keyOf(record);
        return !this.meddled.has(key) && test(key, record);
      });

    forbid(
      'silent while a record is missing',
      where((key) => !rows.has(key) && !removed.has(key)),
    );
    forbid(
      'silent while a record differs',
      where(
        (key, record) =>
          rows.has(key) && !overwritten.has(key) && contentOf(rows.get(key)) !== contentOf(record),
      ),
    );
    if (run.command === 'send') return;
    const isAccountedFor = (key) =>
      this.foreign.has(key) ||
      this.unclaimed.has(key) ||
      [...this.evidence.values()].some(({ homes }) => homes.has(key));
    forbid(
      'silent while a withdrawn record stays',
      [...rows].filter(([key]) => !isAccountedFor(key)).map(([, row]) => row),
    );
  }

  /** With no excuses left, the API holds the files' records and those of others, and no more. */
  checkSettled() {
    const records = this.world.sets.flatMap((set) => set.records());
    const wanted = new Set([...this.foreign, ...records.map(this.keyOf)]);
    const rows = this.world.rows();
    const held = new Set(rows.map(this.keyOf));
    forbid(
      'a record never arrives',
      records.filter((record) => !held.has(this.keyOf(record))),
    );
    forbid(
      'a withdrawn record never goes',
      rows.filter((row) => !wanted.has(this.keyOf(row))),
    );
  }

  learnFromWrites(expectations, writes) {
    for (const { method, row, status, token } of writes) {
      const key = this.keyOf(row);
      const { run } = expectations.find((each) => each.run.token === token);
      this.meddled.delete(key);
      this.evidence.get(run.set).lost.delete(key);
      if (method === 'DELETE' && this.othersThan(run.set).some((set) => this.isUnlinked(set, row)))
        this.meddled.add(key);
      if (method === 'DELETE') this.unclaimed.delete(key);
      else if (status === 201 && run.command === 'send') this.unclaimed.add(key);
    }
  }

  learn(expectation) {
    const { run, present, sendsNothing } = expectation;
    if (run.verify) this.learnFromVerify(run);
    if (run.command === 'send' || sendsNothing) return;
    this.evidence.get(run.set).learn(run, expectation);
    if (run.hasSucceeded) for (const key of present.keys()) this.unclaimed.delete(key);
  }

  /** A `--verify` that has begun to write to an endpoint has read it, even if it is then killed. */
  learnFromVerify(run) {
    const posts = run.hasFaultyGateway
      ? []
      : run.requests.filter(({ method }) => method === 'POST');
    const read = new Set(run.isQuiet ? ENDPOINTS : posts.map(({ endpoint }) => endpoint));
    for (const record of [...run.set.arrived.values()].flat()) {
      if (read.has(endpointOf(record))) this.meddled.delete(this.keyOf(record));
    }
  }

  /** Only the id links two spellings of a key, and a row that was made anew has a new one. */
  isUnlinked(set, row) {
    const key = this.keyOf(row);
    const isRespelt = (record) => this.keyOf(record) === key && labelOf(record) !== labelOf(row);
    return this.evidence.get(set).lost.has(key) && set.records().some(isRespelt);
  }

  othersThan(set) {
    return this.world.sets.filter((other) => other !== set);
  }
}
