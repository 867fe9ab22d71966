import assert from 'node:assert/strict';
import { changeVersions } from '../../dist/api/changes.js';
import { readByCursor } from '../../dist/api/cursors.js';
import { ensureUnused } from './own-records.js';

const PAGE_SIZE = 2;
const skip = (skipped) => ({ skipped });

const NO_CHANGE_QUERIES = skip('the API has no change queries, or none for this client');

async function newestVersion(api) {
  const url = api.discovery.urls.changeQueries;
  const reply = url && (await api.request('GET', `${url}/availableChangeVersions`));
  if (!reply || reply.status === 403 || reply.status === 404) return undefined;
  const versions = await changeVersions(api.connection.client);
  assert.ok(versions, `availableChangeVersions gives ${reply.status}, without a version.`);
  return versions.newest;
}

/** In order: each starts from what the one before has left. A check throws, or gives a `note`. */
const CHECKS = {
  async Discovery(roster) {
    await roster.expectExit(0, ['doctor']);
    const unsure = [...roster.api.model.resources.values()].filter(({ keyDoubt }) => keyDoubt);
    const names = unsure.map(({ name }) => name).join(', ');
    assert.ok(unsure.length === 0, `These have an unsure key: ${names}`);
    return { note: `${roster.api.model.resources.size} endpoints` };
  },

  async Tokens(roster) {
    const count = ['count', '-s', 'schools', '-q', roster.query];
    const headers = { authorization: `Bearer ${roster.records.mark}` };
    const { status } = await roster.api.request('GET', roster.api.urlOf(roster.listing.resource), {
      headers,
    });
    assert.ok(status === 401, `A made-up token gives ${status}.`);
    // An id that nobody has, since wrong secrets can lock a real client out.
    await roster.expectExit(3, count, { 'edfi_api.client_id': roster.records.mark });
    await roster.expectExit(0, count, { 'edfi_api.access_token': roster.records.mark });
  },

  async 'validate+send'(roster) {
    await roster.load(0, ['validate+send']);
    await roster.load(99, ['send']);
  },

  async Upsert(roster) {
    const [student] = roster.entriesOf('students');
    const { id } = await roster.api.find(student);
    student.record = { ...student.record, middleName: 'Changed' };
    await roster.load(0, ['send']);
    student.record = { ...student.record, middleName: undefined };
    await roster.load(0, ['send']);
    const row = await roster.api.find(student);
    assert.equal(row.id, id, 'The student has another id.');
    assert.equal(row.middleName, undefined, 'A value that was left out is still there.');
  },

  async fetch(roster) {
    await roster.expectFetched([]);
  },

  async 'Paging by offset'(roster) {
    const { pager } = roster.api.connection;
    const rows = [];
    const first = await pager.first(roster.listing, PAGE_SIZE);
    const isSteady = await pager.byOffset(roster.listing, (page) => rows.push(...page), first);
    assert.ok(isSteady, 'The pages do not join up.');
    roster.expectPeriods(rows.map(({ value }) => value));
  },

  async 'Paging by cursor'(roster) {
    const { pager } = roster.api.connection;
    const { status } = await roster.api.get(
      roster.listing.resource,
      roster.listing.query,
      '/partitions',
    );
    if (status === 400 || status === 404) return skip('the API has no partitions');
    assert.ok(status === 200, `/partitions gives ${status}.`);
    const rows = [];
    await readByCursor(pager, roster.listing, PAGE_SIZE, (page) => rows.push(...page));
    roster.expectPeriods(rows.map(({ value }) => value));
  },

  async 'Paging by change version'(roster) {
    const before = await newestVersion(roster.api);
    if (before === undefined) return NO_CHANGE_QUERIES;
    if (!roster.listing.resource.parameters.some((name) => /^minChangeVersion$/i.test(name)))
      return skip("the API's documents have no minChangeVersion");
    const added = ['v1', 'v2', 'v3'].map((name) => roster.addPeriod(name));
    await roster.load(0, ['send']);
    const maxChangeVersion = await newestVersion(roster.api);
    roster.addPeriod('later');
    await roster.load(0, ['send']);
    await roster.expectFetched([], { minChangeVersion: before + 1, maxChangeVersion }, added);
  },

  async Filters(roster) {
    const awkward = roster.addPeriod("a&b=c+d #1 100% O'Neil é/?");
    await roster.load(0, ['send']);
    await roster.expectFetched([], { classPeriodName: awkward.record.classPeriodName }, [awkward]);
    // The commands filter each row again, so only the bare answer shows what the API does.
    const query = { ...roster.listing.query, classPeriodName: awkward.record.classPeriodName };
    const { json: rows } = await roster.api.get(awkward.resource, query);
    assert.ok(rows?.length === 1, `A filter by one key gives ${rows?.length} records.`);
    const { stdout } = await roster.expectExit(0, [
      'count',
      '-s',
      'classPeriods',
      '-q',
      roster.query,
    ]);
    assert.match(stdout, new RegExp(`^${roster.entriesOf('classPeriods').length}\\s`, 'm'));
  },

  async 'Change queries'(roster) {
    if ((await newestVersion(roster.api)) === undefined) return NO_CHANGE_QUERIES;
    await roster.expectFetched(['--incremental']);
    const gone = roster.entriesOf('classPeriods').at(1);
    await roster.api.delete(gone.resource, (await roster.api.find(gone)).id);
    roster.remove(gone);
    roster.addPeriod('new');
    await roster.load(0, ['send']);
    const { stderr } = await roster.expectFetched(['--incremental']);
    // Other people's writes can be a reason too, but they do not change this school's count.
    const note = /Fetching all .*/.exec(stderr)?.[0];
    assert.ok(!note?.includes('count differs'), 'The changes that the API lists do not add up.');
    return { note };
  },

  async diff(roster) {
    await roster.expectExit(0, ['diff', '-q', roster.query, '-s', 'schools,classPeriods']);
    const [student] = roster.entriesOf('students');
    await roster.api.post(student.resource, { ...student.record, firstName: 'Other' });
    const ofStudent = [
      'diff',
      '-s',
      'students',
      '-q',
      `{"studentUniqueId": "${roster.records.mark}"}`,
    ];
    const { stdout } = await roster.expectExit(1, ofStudent);
    assert.match(stdout, /different: students \$\.firstName/);
    await roster.load(0, ['send', '--force', '-s', 'students']);
    await roster.expectExit(0, ofStudent);
  },

  async sync(roster) {
    await roster.load(99, ['sync', '--yes']);
    const leaving = ['classPeriods', 'studentSchoolAssociations', 'students'].map((endpoint) =>
      roster.entriesOf(endpoint).at(-1),
    );
    for (const entry of leaving) roster.remove(entry);
    roster.addPeriod('synced');
    await roster.load(0, ['sync', '--yes']);
    await roster.expectGone(leaving);
  },

  async delete(roster) {
    await roster.expectExit(0, ['delete', '--yes']);
    await roster.expectGone(roster.entries);
  },
};

/** Runs the commands on a few records, and asks the API after each what it holds. */
export async function tryCommands({ api, folder, records, signal }) {
  await ensureUnused(api, records.entry('schools'));
  const roster = new Roster(api, folder, records);
  const results = [];
  for (const [name, check] of Object.entries(CHECKS)) {
    signal?.throwIfAborted();
    const result = await check(roster).catch(({ message }) => ({ mismatch: message }));
    results.push({ name, ...result });
  }
  return results;
}

/** One school with three students and some class periods, as data files. */
class Roster {
  entries = [];

  constructor(api, folder, records) {
    Object.assign(this, { api, folder, records });
    const { schoolId } = records.entry('schools').record;
    this.query = JSON.stringify({ schoolId });
    this.listing = { resource: records.entry('classPeriods').resource, query: { schoolId } };
    records.entry('studentSchoolAssociations');
    for (const entry of records.entries.values()) this.add({ ...entry });
    for (const name of ['2', '3', '4', '5']) this.addPeriod(name);
    for (const studentUniqueId of [`${records.mark}b`, `${records.mark}c`]) {
      this.add(records.variant('students', { studentUniqueId }));
      this.add(
        records.variant('studentSchoolAssociations', { studentReference: { studentUniqueId } }),
      );
    }
  }

  add(entry) {
    this.api.made.note(entry);
    this.entries.push(entry);
    return entry;
  }

  addPeriod(name) {
    const classPeriodName = `${this.records.mark} ${name}`;
    return this.add(this.records.variant('classPeriods', { classPeriodName }));
  }

  remove(entry) {
    this.entries = this.entries.filter((each) => each !== entry);
  }

  entriesOf(endpoint) {
    return this.entries.filter(({ resource }) => resource.name === endpoint);
  }

  async expectExit(expected, words, set) {
    const data_dir = this.folder.write('roster', this.entries);
    const run = await this.folder.lightbeam(words, { data_dir, ...set });
    const reason = /^.*(error|fail).*(\n .*)?/im.exec(run.stderr + run.stdout)?.[0] ?? '';
    assert.ok(run.code === expected, `${words[0]} exits ${run.code}, not ${expected}. ${reason}`);
    return run;
  }

  /** Runs a command after which the API must hold every record as the files have it. */
  async load(expected, words) {
    await this.expectExit(expected, words);
    for (const entry of this.entries) {
      const row = await this.api.find(entry);
      assert.ok(row, `A record of ${entry.resource.name} is missing after ${words[0]}.`);
      this.api.made.ids.set(row.id, entry.resource);
      entry.id = row.id;
      for (const [name, value] of Object.entries(entry.record))
        if (typeof value === 'string') assert.ok(row[name] === value, `${name} was not stored.`);
    }
  }

  async expectGone(entries) {
    for (const { resource, id } of entries) {
      assert.ok(id, `A record of ${resource.name} never arrived.`);
      const { status } = await this.api.read(resource, id);
      assert.ok(status === 404, `A deleted record of ${resource.name} gives ${status}.`);
    }
  }

  async expectFetched(flags, filters, expected) {
    const query = JSON.stringify({ ...this.listing.query, ...filters });
    const out = this.folder.path('fetched');
    const words = ['fetch', '-s', 'classPeriods', '-q', query, '--out', out, ...flags];
    const run = await this.expectExit(0, words, { 'fetch.page_size': PAGE_SIZE });
    this.expectPeriods(this.folder.read('fetched/classPeriods.jsonl'), expected);
    return run;
  }

  expectPeriods(rows, expected = this.entriesOf('classPeriods')) {
    const namesOf = (list) => list.map(({ classPeriodName }) => classPeriodName).sort();
    const [found, wanted] = [namesOf(rows), namesOf(expected.map(({ record }) => record))];
    assert.ok(
      `${found}` === `${wanted}`,
      `The ${found.length} records read are not the ${wanted.length} sent.`,
    );
  }
}
