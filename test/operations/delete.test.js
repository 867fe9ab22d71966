import { describe, expect, test } from 'vitest';
import { brief, enrollment, objective, range, student, students } from '../support/records.js';
import { CLEAN, createWorld, fixture } from '../support/world.js';

const yes = { confirm: () => true };
const total = async (world) => (await world.call('count')).totals.succeeded;

async function loaded(count, options) {
  const world = await createWorld(options);
  world.write('students', students(count));
  await world.call('send');
  return world;
}

describe('delete', () => {
  test.each(['5.3', '7.3'])(
    'after send leaves only what was there before on %s',
    async (apiVersion) => {
      const world = await createWorld({
        data: CLEAN,
        sandbox: { apiVersion, requireEnrollment: true },
      });
      await world.insert('sexDescriptors', [
        { codeValue: 'Male', shortDescription: 'x', namespace: 'uri://other' },
      ]);
      world.write('students/unenrolled.jsonl', [student('hidden')]);
      await world.call('send');
      expect((await world.call('deleteRecords', yes)).totals).toMatchObject({
        succeeded: 273,
        skipped: 0,
        failed: 0,
      });
      expect(await total(world)).toBe(1);
      expect(
        (await world.call('send')).endpoints.find((each) => each.endpoint === 'students').statuses,
      ).toEqual({ 201: 41 });
    },
  );

  test('needs only keys, and takes children first', async () => {
    const world = await createWorld({ sandbox: { seed: CLEAN } });
    await world.insert(
      'objectiveAssessments',
      range(20).map((n) => objective(`O${n}`, n > 0 && `O${n - 1}`)),
    );
    world.write(
      'objectiveAssessments',
      range(20).map((n) => objective(`O${n}`)),
    );
    await world.call('deleteRecords', yes);
    expect(world.requests('DELETE')).toHaveLength(20);
    expect(await world.held('objectiveAssessments')).toHaveLength(3);
  });

  test('never takes a row whose key differs', async () => {
    const world = await createWorld({ sandbox: { seed: CLEAN } });
    await world.insert('schools', [{ ...fixture('schools')[0], schoolId: 7 }]);
    world.gateway.intercept = ({ query }) => query.delete('studentUniqueId');
    world.write('schools', [{ schoolId: 0 }]);
    world.write('students', [
      { studentUniqueId: 's1001' },
      { firstName: 'Amara' },
      '{"studentUniqueId":',
    ]);
    const result = await world.call('deleteRecords', yes);
    expect(brief(result)).toEqual([
      '1 warning not-found',
      '1 warning not-found',
      '2 error missing-key',
      '3 error invalid-json',
    ]);
    expect(result.findings[1].message).toContain('letter case');
    expect(world.requests('DELETE')).toEqual([]);
  });

  test('skips an ambiguous match, and fails a look-up that is refused', async () => {
    const world = await loaded(2);
    world.gateway.intercept = ({ query }) => {
      if (query.get('studentUniqueId') === 'N0')
        return { body: ['a', 'b'].map((id) => student('N0', { id })) };
      if (query.get('studentUniqueId') === 'N1') return { status: 403 };
    };
    const result = await world.call('deleteRecords', { ...yes, set: { state_dir: null } });
    expect(brief(result)).toEqual(['1 warning ambiguous-match', '2 error api-forbidden']);
    expect(await world.studentIds()).toHaveLength(2);
  });

  test('is narrowed by the last send', async () => {
    const world = await createWorld();
    await world.insert('students', students(1));
    world.write('students', students(3));
    await world.call('send');
    await world.insert('students', [student('N3')]);
    world.write('students', students(4));
    await world.cli('delete --yes -r 201');
    expect(await world.studentIds()).toEqual(['N0', 'N3']);
  });

  test('a refused record stays in the ledger, and one that was already gone leaves it', async () => {
    const world = await loaded(2, { sandbox: { seed: CLEAN } });
    await world.insert('studentSchoolAssociations', [enrollment('N0')]);
    await world.http(
      'DELETE',
      `students/${(await world.rows('students')).find((row) => row.studentUniqueId === 'N1').id}`,
    );
    expect(brief(await world.call('deleteRecords', yes))).toEqual([
      '2 warning not-found',
      '1 error api-dependent-item',
    ]);
    expect((await world.call('send')).totals).toMatchObject({ skipped: 1, succeeded: 1 });
  });

  test('a 404 after a lost answer means done', async () => {
    const world = await loaded(1);
    world.gateway.intercept = async ({ method }, pass) =>
      method === 'DELETE' && (await pass()).status === 204 ? 'drop' : undefined;
    expect((await world.call('deleteRecords', yes)).totals.succeeded).toBe(1);
  });
});

describe('truncate', () => {
  test('empties everything, people included, and the ledger with it', async () => {
    const world = await createWorld({
      data: CLEAN,
      sandbox: { requireEnrollment: true, maxPageSize: 7 },
    });
    world.write('students/unenrolled.jsonl', [student('hidden')]);
    await world.call('send');
    expect((await world.call('truncate', yes)).totals).toMatchObject({ succeeded: 273, failed: 0 });
    expect(await total(world)).toBe(0);
    expect((await world.call('send')).totals).toMatchObject({ succeeded: 273, failed: 0 });
  });

  test('ends when rows refuse, and says which', async () => {
    const world = await loaded(3, { sandbox: { seed: CLEAN } });
    const { code, stdout } = await world.cli('truncate -s students --yes --results-file r.json');
    expect(code).toBe(1);
    expect(stdout).toMatch(/studentUniqueId "S10\d\d": This record is a dependency/);
    expect(world.json('r.json')).toMatchObject({
      command: 'truncate',
      total_records_processed: 43,
      total_records_failed: 40,
    });
  });

  test('with a query takes only what matches, also where the server ignores it', async () => {
    const world = await createWorld({ sandbox: { apiVersion: '7.1' } });
    await world.insert(
      'sexDescriptors',
      ['uri://ours', 'uri://theirs'].map((namespace) => ({
        namespace,
        codeValue: 'X',
        shortDescription: 'X',
      })),
    );
    await world.call('truncate', {
      ...yes,
      select: ['sexDescriptors'],
      query: { namespace: 'uri://ours' },
    });
    expect(await world.held('sexDescriptors')).toMatchObject([{ namespace: 'uri://theirs' }]);
  });
});

describe('the gate', () => {
  test.each([
    ['delete', '', 1, 3],
    ['delete', 'y\n', 1, 3],
    ['delete', 'yes\n', 0, 0],
    ['truncate --set force_delete true', '', 0, 0],
    ['truncate --yes --max-delete 2', '', 1, 3],
    ['delete --yes --dry-run', '', 0, 3],
    ['truncate --yes -e studnets', '', 2, 3],
    ['truncate --yes --selector=', '', 2, 3],
    ['truncate --yes -o 2001-01-01', '', 2, 3],
    ['delete --yes -q {"firstName":"x"}', '', 2, 3],
  ])('%s with the input %j exits %d and leaves %d', async (command, input, exitCode, left) => {
    const world = await loaded(3);
    expect((await world.cli(command, { input })).code).toBe(exitCode);
    expect(await world.studentIds()).toHaveLength(left);
    expect((await world.call('send', { dryRun: true })).totals.skipped).toBe(left);
  });

  test('shows the target and the counts, and a dry run each record', async () => {
    const world = await loaded(2);
    expect((await world.cli('delete')).stderr).toContain(
      `2 records from ${world.gateway.url}/data/v3\n  2  students`,
    );
    expect((await world.cli('truncate --dry-run')).stdout).toContain(
      'would delete students (studentUniqueId "N1")',
    );
  });

  test('stays shut for a library call that does not confirm', async () => {
    const world = await loaded(2);
    expect((await world.call('truncate')).refusal.message).toContain('not confirmed');
    expect(await world.studentIds()).toHaveLength(2);
  });
});
