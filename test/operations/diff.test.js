import { expect, test } from 'vitest';
import { brief, descriptor, enrollment, student } from '../support/records.js';
import { CLEAN, createWorld, fixture } from '../support/world.js';

const seeded = (more) => createWorld({ sandbox: { seed: CLEAN }, ...more });

test('the same records in another spelling are no difference', async () => {
  const world = await seeded({ data: CLEAN });
  const respell = (endpoint, change) =>
    world.write(
      endpoint,
      fixture(endpoint).map((record) => ({ ...record, ...change(record) })),
    );
  respell('students', (each) => ({
    birthSexDescriptor: each.birthSexDescriptor.toUpperCase(),
    birthCity: null,
    _etag: '9',
  }));
  respell('schools', (each) => ({
    gradeLevels: each.gradeLevels.toReversed(),
    schoolId: String(each.schoolId),
  }));
  respell('staffs', (each) => ({
    yearsOfPriorTeachingExperience: each.yearsOfPriorTeachingExperience.toFixed(2),
  }));
  respell('contacts', () => ({ electronicMails: [] }));
  respell('studentAssessments', () => ({ administrationDate: '2025-10-06T09:00:00.000-07:00' }));
  const { code, stdout } = await world.cli('diff --exact');
  expect(stdout).toContain('272 records, 272 matching');
  expect(code).toBe(0);
  expect(world.gateway.log.filter(({ method, endpoint }) => endpoint && method !== 'GET')).toEqual(
    [],
  );
});

test('reports what is missing, each field that differs, and what is only in the API', async () => {
  const world = await seeded();
  const [school] = fixture('schools');
  const gradeLevels = [
    { gradeLevelDescriptor: descriptor('GradeLevel', 'Sixth grade') },
    school.gradeLevels[0],
  ];
  const changed = { ...school, nameOfInstitution: 'New', webSite: 'w', gradeLevels };
  world.write('schools', [changed, { ...school, schoolId: 7 }, { nameOfInstitution: 'x' }]);
  const { findings } = await world.call('diff');
  expect(findings.map(({ line, rule, path, message }) => [line, rule, path, message])).toEqual([
    [
      1,
      'different',
      '$.nameOfInstitution',
      'The file has "New", and the API has "Heron Creek Elementary"',
    ],
    [
      1,
      'different',
      '$.gradeLevels[0]',
      expect.stringMatching(/Sixth grade", and the API has nothing/),
    ],
    [
      1,
      'different',
      '$.gradeLevels',
      expect.stringMatching(/has nothing, and the API has an item .*Fifth grade/),
    ],
    [1, 'different', '$.webSite', 'The file has "w", and the API has nothing'],
    [2, 'missing', undefined, expect.stringContaining('schoolId 7')],
    [3, 'missing-key', undefined, expect.stringContaining('schoolId')],
    [undefined, 'only-in-api', undefined, expect.stringContaining('schoolId 410002')],
  ]);
});

test('records only in the API fail it with --exact, within -q', async () => {
  const world = await seeded();
  world.write('studentSchoolAssociations', fixture('studentSchoolAssociations').slice(0, 25));
  const codes = [];
  for (const flags of ['', '--exact', '--exact -q {"schoolId":410001}'])
    codes.push((await world.cli(`diff ${flags}`)).code);
  expect(codes).toEqual([0, 1, 0]);
});

test('an endpoint that cannot be read is no match', async () => {
  const world = await seeded();
  world.write('students', [student(1)]);
  world.write('studentSchoolAssociations', [enrollment('x')]);
  world.gateway.intercept = ({ endpoint }) =>
    endpoint === 'students' ? { status: 403 } : undefined;
  expect(brief(await world.call('diff')).slice(0, 2)).toEqual([
    'undefined error api-forbidden',
    '1 error missing',
  ]);
});
