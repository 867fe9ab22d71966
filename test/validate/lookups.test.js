import { cpSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { put, scratch } from '../support/cli.js';
import { lessonSpec } from '../support/read-back-spec.js';
import {
  brief,
  descriptor,
  enrollment,
  objective,
  range,
  student,
  students,
} from '../support/records.js';
import { CLEAN, createWorld, fixture, jsonl } from '../support/world.js';

/** An API that holds the district and this many further students. */
function apiWith(count, references = {}, sandbox = {}) {
  const seed = scratch();
  cpSync(CLEAN, seed, { recursive: true });
  put(`${seed}/students/more.jsonl`, jsonl(students(count)));
  return createWorld({
    sandbox: { seed, ...sandbox },
    settings: { validate: { methods: '*', references } },
  });
}

const enrollments = (count, prefix = 'N') => range(count).map((n) => enrollment(`${prefix}${n}`));

describe('references', () => {
  test("a school year is looked up on API 8, whose documents don't link it to its endpoint", async () => {
    const world = await apiWith(2, {}, { apiVersion: '8.0' });
    const inYear = (schoolYear, n) =>
      enrollment(`N${n}`, { schoolYearTypeReference: { schoolYear } });
    world.write('studentSchoolAssociations', [2025, 1925].map(inYear));
    expect(brief(await world.call('validate'))).toEqual(['2 error missing-reference']);
  });

  test('one that the documents have no endpoint for is unchecked, and not valid', async () => {
    const settings = { validate: { methods: '*' } };
    const world = await createWorld({ sandbox: { spec: lessonSpec() }, settings });
    world.write('lessons', [{ lessonId: 1 }, { lessonId: 2, floorReference: { floor: 1 } }]);
    const result = await world.call('validate');
    expect(brief(result)).toEqual(['2 warning reference-unchecked']);
    expect(result.totals).toMatchObject({ succeeded: 1, unchecked: 1 });
  });

  test('unselected files and later lines count', async () => {
    const world = await apiWith(0);
    world.write('students', [student('local')]);
    world.write('studentSchoolAssociations', [
      enrollment('local'),
      enrollment('S1001'),
      enrollment('nobody'),
      enrollment('LOCAL'),
    ]);
    world.write('objectiveAssessments', [objective('child', 'parent'), objective('parent')]);
    const result = await world.call('validate', { exclude: ['students'] });
    expect(brief(result)).toEqual([
      '3 error missing-reference',
      '4 warning key-case',
      '4 warning reference-case',
    ]);
    expect(result.findings[0].hint).toContain('invisible');
  });

  test('960 remote students cost at most 20 GETs and one token', async () => {
    const world = await apiWith(960);
    world.write('studentSchoolAssociations', enrollments(960));
    expect((await world.call('validate')).totals.succeeded).toBe(960);
    expect(world.gateway.log.filter(({ method }) => method === 'GET').length).toBeLessThanOrEqual(
      20,
    );
    expect(world.tokens()).toBe(1);
  });

  test('a few keys against many students are asked once each', async () => {
    const world = await apiWith(3000);
    const again = { entryDate: '2025-10-01' };
    world.write('studentSchoolAssociations', [
      ...enrollments(5),
      enrollment('gone'),
      enrollment('gone', again),
      enrollment('N1', again),
    ]);
    world.write('studentProgramAssociations', [
      {
        ...fixture('studentProgramAssociations')[0],
        studentReference: { studentUniqueId: 'gone' },
      },
    ]);
    expect((await world.call('validate')).totals.failed).toBe(3);
    const asked = world
      .requests('GET', 'students')
      .filter(({ query }) => query.get('limit') !== '0');
    expect(asked.map(({ query }) => query.get('studentUniqueId')).sort()).toEqual([
      'N0',
      'N1',
      'N2',
      'N3',
      'N4',
      'gone',
    ]);
  });

  test('a server that ignores the filter fools nobody', async () => {
    const world = await apiWith(100);
    world.gateway.intercept = ({ query }) => query.delete('studentUniqueId');
    world.write('studentSchoolAssociations', [enrollment('N99'), enrollment('nobody')]);
    expect(brief(await world.call('validate'))).toEqual(['2 error missing-reference']);
  });

  test('a 403 is "could not check"', async () => {
    const world = await apiWith(0);
    world.gateway.intercept = ({ endpoint }) =>
      endpoint === 'students' ? { status: 403 } : undefined;
    world.write('studentSchoolAssociations', [enrollment('S1001')]);
    const result = await world.call('validate');
    expect(brief(result)).toEqual(['1 warning reference-unchecked']);
    expect(result.totals).toMatchObject({ succeeded: 0, failed: 0, unchecked: 1 });
  });

  test('an outage is too, and exits 3', async () => {
    const world = await apiWith(0);
    world.gateway.intercept = ({ endpoint }) => (endpoint ? { status: 503 } : undefined);
    world.write('studentSchoolAssociations', enrollments(50));
    const { code, stdout } = await world.cli('validate');
    expect(code).toBe(3);
    expect(stdout).toContain('0 valid, 0 failed, 50 unchecked');
  });

  test.each([
    [{ selector: ['studentSchoolAssociations.studentReference'] }, ['$.schoolReference']],
    [
      { selector: ['studentSchoolAssociations.studentReference'], behavior: 'include' },
      ['$.studentReference'],
    ],
    [{ remote: false }, ['$.nextYearSchoolReference', '$.schoolReference', '$.studentReference']],
  ])('%j checks %j', async (references, paths) => {
    const world = await apiWith(0, references);
    const more = {
      schoolReference: { schoolId: 9 },
      nextYearSchoolReference: { schoolId: 410001 },
    };
    world.write('studentSchoolAssociations', [enrollment('nobody', more)]);
    expect((await world.call('validate')).findings.map(({ path }) => path).sort()).toEqual(paths);
  });

  test('max_failures stops asking and still writes results', async () => {
    const world = await apiWith(0, { max_failures: 3 });
    world.gateway.intercept = ({ query }) =>
      query.get('limit') === '0' ? { headers: { 'total-count': '9000000' }, body: [] } : undefined;
    world.write('studentSchoolAssociations', enrollments(500, 'gone'));
    expect((await world.cli('validate --results-file r.json')).code).toBe(1);
    expect(world.json('r.json').total_records_failed).toBe(3);
    expect(world.requests('GET', 'students').length).toBeLessThan(12);
  });

  test('max_successes stops after that many hits, unless one misses', async () => {
    const world = await apiWith(2000, { max_successes: 5 });
    world.write('studentSchoolAssociations', enrollments(30));
    expect((await world.call('validate')).totals).toMatchObject({ succeeded: 5, unchecked: 25 });
    world.write('studentSchoolAssociations', [enrollment('gone'), ...enrollments(30)]);
    expect((await world.call('validate')).totals).toMatchObject({
      succeeded: 30,
      failed: 1,
      unchecked: 0,
    });
  });

  test('one missing school behind 5,000 enrollments reads as one cause', async () => {
    const world = await apiWith(0);
    world.write('students', students(5000));
    world.write(
      'studentSchoolAssociations',
      range(5000).map((n) => enrollment(`N${n}`, { schoolReference: { schoolId: 9 } })),
    );
    const { stdout } = await world.cli('validate --results-file r.json');
    expect(stdout.match(/schoolId 9/g)).toHaveLength(1);
    expect(stdout).toContain('5,000 times');
    expect(
      world.json('r.json').resources.studentSchoolAssociations.failures[0].line_numbers,
    ).toEqual(range(5000, 1));
    expect(world.requests('GET', 'schools')).toHaveLength(1);
  });
});

describe('descriptors', () => {
  const sex = (codeValue) => ({
    codeValue,
    shortDescription: 'x',
    namespace: 'uri://ed-fi.org/SexDescriptor',
  });
  const withSex = (code) => [student(1, { birthSexDescriptor: descriptor('Sex', code) })];

  test('only the types in use are loaded, all pages, and only if the files fall short', async () => {
    const world = await apiWith(0, {}, { maxPageSize: 2 });
    world.write('sexDescriptors', [sex('Local')]);
    world.write('students', withSex('Local'));
    await world.call('validate');
    expect(world.requests('GET')).toEqual([]);
    world.write('students', withSex('Not Selected'));
    expect(brief(await world.call('validate'))).toEqual([]);
    expect(new Set(world.requests('GET').map(({ endpoint }) => endpoint))).toEqual(
      new Set(['sexDescriptors']),
    );
  });

  test('a cached list is refreshed before it fails a value', async () => {
    const world = await apiWith(0);
    world.write('students', withSex('Male'));
    await world.call('validate');
    await world.call('validate');
    expect(world.requests('GET')).toHaveLength(1);
    await world.insert('sexDescriptors', [sex('Added')]);
    world.write('students', withSex('Added'));
    expect(brief(await world.call('validate'))).toEqual([]);
  });

  test.each([
    ['Femal', 'Female'],
    ['F', 'Female'],
    ['Not%20Selected', 'Not Selected'],
  ])('suggests for %s', async (code, meant) => {
    const world = await apiWith(0);
    world.write('students', withSex(code));
    expect((await world.call('validate')).findings[0].hint).toBe(
      `Did you mean ${descriptor('Sex', meant)}?`,
    );
  });

  test('a bad descriptor in a reference is reported once', async () => {
    const world = await apiWith(0);
    const [association] = fixture('studentProgramAssociations');
    association.programReference.programTypeDescriptor += 'x';
    world.write('studentProgramAssociations', [association]);
    expect(brief(await world.call('validate'))).toEqual(['1 error unknown-descriptor']);
  });
});
