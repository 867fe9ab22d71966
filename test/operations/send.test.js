import { readdirSync, readFileSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { brief, enrollment, objective, range, student, students } from '../support/records.js';
import { asSet, CLEAN, createWorld, fixture, readJsonl } from '../support/world.js';

test.each(['5.3', '7.1', '7.3', '8.0'])(
  'loads the district into API %s, and then skips it',
  async (apiVersion) => {
    const world = await createWorld({
      data: CLEAN,
      sandbox: { apiVersion, requireEnrollment: true },
      settings: { validate: { methods: '*' } },
    });
    expect((await world.cli('validate+send')).code).toBe(0);
    for (const endpoint of readdirSync(CLEAN).map((file) => file.replace('.jsonl', ''))) {
      expect(asSet(await world.held(endpoint))).toEqual(asSet(fixture(endpoint)));
    }
    const posts = world.requests('POST').length;
    expect((await world.cli('send')).code).toBe(99);
    expect(world.requests('POST')).toHaveLength(posts);
  },
);

describe('order', () => {
  test('a chain written child first takes one POST for each record', async () => {
    const world = await createWorld({ sandbox: { seed: CLEAN } });
    world.write(
      'objectiveAssessments',
      range(300).map((n) => objective(`O${n}`, n < 299 && `O${n + 1}`)),
    );
    expect((await world.call('send')).totals).toMatchObject({ succeeded: 300, failed: 0 });
    expect(world.requests('POST')).toHaveLength(300);
  });

  test('a cycle fails and ends', async () => {
    const world = await createWorld({ sandbox: { seed: CLEAN } });
    world.write('objectiveAssessments', [objective('A', 'B'), objective('B', 'A'), objective('C')]);
    expect((await world.call('send')).totals).toMatchObject({ succeeded: 1, failed: 2 });
  });

  test('of several lines with one key the last wins, on every run', async () => {
    const world = await createWorld();
    world.write(
      'students/part9.jsonl',
      range(20).map((n) => student(1, { firstName: `Early${n}` })),
    );
    world.write('students/part10.jsonl', [student(1, { firstName: 'Last' })]);
    expect((await world.call('send')).totals).toMatchObject({ succeeded: 1, skipped: 20 });
    expect((await world.call('send')).totals).toMatchObject({ succeeded: 0, skipped: 21 });
    expect(await world.held('students')).toMatchObject([{ firstName: 'Last' }]);
  });

  test('endpoints of equal order share the pool', async () => {
    const world = await createWorld({ sandbox: { latencyMs: 150 } });
    world.write('students', students(4));
    world.write(
      'staffs',
      range(4).map((n) => ({ staffUniqueId: `T${n}`, firstName: 'A', lastSurname: 'B' })),
    );
    await world.call('send');
    expect(world.gateway.mostBusy).toBe(8);
  });

  test('a student refused with 403 is sent again after the enrollment', async () => {
    const world = await createWorld({ sandbox: { seed: CLEAN, requireEnrollment: true } });
    await world.insert('students', [student('A'), student('B')]);
    world.write('students', [student('A', { firstName: 'New' }), student('B')]);
    world.write('studentSchoolAssociations', [enrollment('A')]);
    expect(brief(await world.call('send'))).toEqual(['2 error api-forbidden']);
    expect(await world.held('students')).toContainEqual(student('A', { firstName: 'New' }));
  });

  test('a child that the API orders before its parent is sent again', async () => {
    const world = await createWorld({ sandbox: { seed: CLEAN } });
    const dependencies = [
      { resource: '/ed-fi/studentSchoolAssociations', order: 2 },
      { resource: '/ed-fi/students', order: 3 },
    ];
    world.gateway.intercept = ({ path }) =>
      path.endsWith('dependencies') ? { body: dependencies } : undefined;
    world.write('students', [student('A')]);
    world.write('studentSchoolAssociations', [enrollment('A'), enrollment('nobody')]);
    expect(brief(await world.call('send'))).toEqual(['2 error api-unresolved-reference']);
    expect(await world.held('studentSchoolAssociations')).toContainEqual(enrollment('A'));
  });
});

test('ids beyond 2^53 keep their digits and stay distinct', async () => {
  const world = await createWorld({ sandbox: { seed: CLEAN } });
  const lines = ['9007199254740992', '9007199254740993'].map((id) =>
    JSON.stringify(fixture('schools')[0]).replace('410001', id),
  );
  world.write('schools', lines);
  expect((await world.call('send', { validate: true })).totals.succeeded).toBe(2);
  expect(
    world
      .requests('POST')
      .map(({ body }) => body)
      .sort(),
  ).toEqual(lines);
  expect(await (await world.http('GET', 'schools')).text()).toContain('9007199254740993');
});

describe('the ledger', () => {
  test('retries a refusal, and sends a value that was changed back', async () => {
    const world = await createWorld();
    const sent = async (firstName) => {
      world.write('students', [student(1, { firstName })]);
      const { succeeded, failed } = (await world.call('send')).totals;
      return succeeded + failed;
    };
    const counts = [];
    for (const name of ['A', 'A', 'B', 'A', '', '', 'A', 'A']) counts.push(await sent(name));
    expect(counts).toEqual([1, 0, 1, 1, 1, 1, 1, 0]);
  });

  test('keeps APIs apart, and clients that may be routed to different databases', async () => {
    const [one, two] = [await createWorld(), await createWorld({ sandbox: { clientId: 'other' } })];
    one.write('students', students(3));
    await one.call('send');
    one.gateway.target = two.sandbox.url;
    await one.call('send', { set: { 'edfi_api.client_id': 'other' } });
    expect(await two.studentIds()).toHaveLength(3);
    const set = { 'edfi_api.client_id': 'other', 'edfi_api.base_url': two.gateway.url };
    expect((await one.call('send', { set })).totals.succeeded).toBe(3);
    expect((await one.call('send')).totals.skipped).toBe(3);
  });

  test('is private and holds no student data', async () => {
    const world = await createWorld();
    world.write('students', [student('UNIQUE-42')]);
    await world.call('send');
    for (const name of ['', ...readdirSync(world.path('state'), { recursive: true })]) {
      const stat = statSync(world.path('state', name));
      expect(stat.mode & 0o077).toBe(0);
      if (stat.isFile())
        expect(readFileSync(world.path('state', name), 'latin1')).not.toMatch(/UNIQUE-42|Okoro/);
    }
  });

  test('of a newer format is refused', async () => {
    const world = await createWorld();
    world.write('students', students(1));
    await world.call('send');
    new Database(world.path('state/ledger.sqlite')).exec('PRAGMA user_version = 99').close();
    await expect(world.call('send')).rejects.toThrow(/format version 99, from a newer lightbeam/);
  });

  test.each([
    ['-f', 3],
    ['-o 2999-01-01', 3],
    ['-t 2001-01-01T00:00:00', 0],
    ['-n 2001-01-01', 3],
    ['-r 200', 1],
    ['--retry-status-codes 201 --newer-than 2999-01-01', 2],
  ])('%s resends %d', async (flags, count) => {
    const world = await createWorld();
    await world.insert('students', students(1));
    world.write('students', students(3));
    await world.call('send');
    await world.cli(`send ${flags}`);
    expect(world.requests('POST')).toHaveLength(3 + count);
  });

  test('is not kept without state_dir', async () => {
    const world = await createWorld({ settings: { state_dir: undefined } });
    world.write('students', students(2));
    await world.call('send');
    const { totals, notices } = await world.call('send');
    expect(totals.succeeded).toBe(2);
    expect(notices).toContain('state_dir is not set');
  });

  test('is shared by two processes', async () => {
    const world = await createWorld();
    world.write('students', students(300));
    world.write(
      'contacts',
      range(300).map((n) => ({ contactUniqueId: `C${n}`, firstName: 'A', lastSurname: 'B' })),
    );
    const runs = await Promise.all([world.cli('send -s students'), world.cli('send -s contacts')]);
    expect(runs.map(({ code }) => code)).toEqual([0, 0]);
    expect((await world.call('send')).totals.skipped).toBe(600);
  });
});

describe('when the run is cut short', () => {
  test('kill -9 loses nothing, and what was delivered a while before is not repeated', async () => {
    const world = await createWorld();
    world.write('students', students(200));
    const run = world.cli('send');
    world.gateway.intercept = async () => {
      if (world.requests('POST').length <= 100) return;
      await sleep(1000);
      run.child.kill('SIGKILL');
      return 'drop';
    };
    await run;
    world.gateway.intercept = undefined;
    expect((await world.call('send')).totals).toMatchObject({ skipped: 100, succeeded: 100 });
    expect(await world.studentIds()).toHaveLength(200);
  });

  test('a change that arrived unrecorded is undone when the file changes back', async () => {
    const world = await createWorld();
    world.write('students', [student(1)]);
    await world.call('send');
    world.write('students', [student(1, { firstName: 'Changed' })]);
    await world.killAfterFirstRequest('send');
    world.write('students', [student(1)]);
    await world.call('send');
    expect(await world.held('students')).toEqual([student(1)]);
  });

  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('%s exits %d with state and results saved', async (signal, code) => {
    const world = await createWorld({ sandbox: { latencyMs: 10 } });
    world.write('students', students(400));
    const run = world.cli('send --results-file r.json');
    world.gateway.intercept = () =>
      void (world.requests('POST').length === 30 && run.child.kill(signal));
    expect((await run).code).toBe(code);
    const done = (await world.studentIds()).length;
    expect(world.json('r.json')).toMatchObject({
      total_records_processed: done,
      total_records_unfinished: 400 - done,
    });
    expect((await world.call('send', { dryRun: true })).totals.skipped).toBe(done);
  });

  test('a file that changes under the run stops it', async () => {
    const world = await createWorld();
    world.write('students', students(3));
    world.gateway.intercept = ({ method }) =>
      void (method === 'POST' && world.write('students', students(2, 7)));
    await expect(world.call('send')).rejects.toThrow(/changed during the run/);
    expect(await world.studentIds()).toEqual([]);
  });
});

describe('with invalid records', () => {
  async function mixedWorld() {
    const world = await createWorld({ sandbox: { seed: CLEAN } });
    const bad = { birthDate: '2014-02-30' };
    world.write('students', [student('good'), student('bad', bad), student('S1001', bad)]);
    world.write('studentSchoolAssociations', [
      enrollment('good'),
      enrollment('bad'),
      enrollment('S1001'),
    ]);
    return world;
  }

  test('validate+send sends nothing', async () => {
    const world = await mixedWorld();
    const { code, stdout } = await world.cli('validate+send');
    expect([code, world.requests('POST')]).toEqual([1, []]);
    expect(stdout).toContain('Nothing was sent');
  });

  test.each([
    ['--skip-invalid', 1],
    ['--fail-on all', 0],
  ])('%s holds back them and their orphans', async (flag, code) => {
    const world = await mixedWorld();
    expect(
      (await world.cli(`validate+send ${flag} --rejects out --results-file r.json`)).code,
    ).toBe(code);
    expect(world.requests('POST').map(({ body }) => JSON.parse(body))).toEqual(
      expect.arrayContaining([student('good'), enrollment('good'), enrollment('S1001')]),
    );
    expect(world.requests('POST')).toHaveLength(3);
    expect(world.json('r.json')).toMatchObject({
      total_records_processed: 6,
      total_records_failed: 3,
    });
    expect(readJsonl(world.path('out/studentSchoolAssociations.jsonl'))).toEqual([
      enrollment('bad'),
    ]);
    expect(readJsonl(world.path('out/students.jsonl'))).toHaveLength(2);
  });

  test('holding back passes down a chain', async () => {
    const world = await createWorld({ sandbox: { seed: CLEAN } });
    world.write('objectiveAssessments', [
      objective('C', 'B'),
      objective('B', 'A'),
      { ...objective('A'), maxRawScore: 'x' },
    ]);
    const result = await world.call('send', { validate: true, skipInvalid: true });
    expect(brief(result)).toEqual([
      '3 error wrong-type',
      '2 error parent-failed',
      '1 error parent-failed',
    ]);
    expect(world.requests('POST')).toEqual([]);
  });

  test('send groups refusals under the refused parent', async () => {
    const world = await mixedWorld();
    const { findings } = await world.call('send');
    expect(findings.at(-1)).toMatchObject({
      rule: 'parent-failed',
      status: 409,
      line: 2,
      message: expect.stringContaining('students.jsonl:2'),
    });
  });

  test('the rejects folder may not be the data folder', async () => {
    const world = await mixedWorld();
    await expect(world.call('send', { rejects: world.path('data') })).rejects.toThrow(
      /holds this run's data/,
    );
  });
});

test('a dry run lists the records and changes nothing', async () => {
  const world = await createWorld();
  world.write('students', students(2));
  const { code, stdout } = await world.cli('send --dry-run');
  expect([code, world.requests('POST')]).toEqual([0, []]);
  expect(stdout).toMatch(/would send students .*students.jsonl:2 \(studentUniqueId "N1"\)/);
  expect((await world.call('send')).totals.succeeded).toBe(2);
});
