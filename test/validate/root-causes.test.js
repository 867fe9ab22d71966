import { expect, test } from 'vitest';
import { range, student } from '../support/records.js';
import { CLEAN, createWorld, fixture } from '../support/world.js';

const settings = { validate: { methods: '*' } };
const [SCHOOL] = fixture('schools');
const otherSchools = () => fixture('schools').slice(1);

const failedLines = ({ findings }) =>
  [
    ...new Set(
      findings
        .filter(({ severity }) => severity === 'error')
        .map(({ file, line }) => `${file}:${line}`),
    ),
  ].sort();
const costs = ({ rootCauses }) =>
  rootCauses.map(({ records, dependents }) => [records, dependents]);

const changed = (endpoint, change) =>
  fixture(endpoint).map((record, at) => (at === 0 ? { ...record, ...change } : record));

const MISTAKES = {
  'a missing school': (world) => world.write('schools', otherSchools()),
  'an invalid school': (world) =>
    world.write('schools', changed('schools', { nameOfInstitution: null })),
  'an invalid district': (world) =>
    world.write(
      'localEducationAgencies',
      changed('localEducationAgencies', { nameOfInstitution: null }),
    ),
  'a descriptor whose last line is invalid': (world) =>
    world.write('gradeLevelDescriptors', [
      ...fixture('gradeLevelDescriptors'),
      changed('gradeLevelDescriptors', { shortDescription: null })[0],
    ]),
  'two invalid descriptors': (world) =>
    world.write(
      'gradeLevelDescriptors',
      fixture('gradeLevelDescriptors').map((each, at) =>
        at < 2 ? { ...each, shortDescription: null } : each,
      ),
    ),
  'an invalid descriptor': (world) =>
    world.write(
      'gradeLevelDescriptors',
      changed('gradeLevelDescriptors', { shortDescription: null }),
    ),
};

test.each(Object.keys(MISTAKES))(
  '%s is one cause, and validate fails what send loses',
  async (mistake) => {
    const world = await createWorld({ data: CLEAN, settings });
    MISTAKES[mistake](world);
    const validated = await world.call('validate');
    const sent = await world.call('send');
    expect(failedLines(validated).length).toBeGreaterThan(2);
    expect(failedLines(validated)).toEqual(failedLines(sent));
    expect(costs(validated)[0]).toEqual(costs(sent)[0]);
    expect(costs(sent).map(([records, dependents]) => records + dependents)).toEqual([
      sent.totals.failed,
    ]);
  },
);

test('every report opens with the missing school, and --redact does not name it', async () => {
  const world = await createWorld({ data: CLEAN, settings });
  MISTAKES['a missing school'](world);
  const files = ['r.json', 'r.html', 'r.md', 'r.xml'];
  const flags = `--results-file ${files.join(' --report ')}`;
  const heading = new RegExp(
    `School ${SCHOOL.schoolId} is missing: \\d+ records in \\d+ endpoints refer to it`,
  );
  const { stdout } = await world.cli(`validate ${flags}`);
  for (const text of [stdout.split('\n')[0], ...files.map((file) => world.text(file))])
    expect(text).toMatch(heading);

  const redacted = await world.cli(`send --redact ${flags}`);
  for (const text of [redacted.stdout, ...files.map((file) => world.text(file))]) {
    expect(text).toContain('One school is missing');
    expect(text).not.toMatch(new RegExp(`\\b${SCHOOL.schoolId}\\b`));
  }
});

test('the children of an invalid parent pass if the API has it, and are unchecked offline', async () => {
  const world = await createWorld({ data: CLEAN, settings });
  await world.cli('send');
  await world.cli('snapshot --out api.json');
  MISTAKES['an invalid school'](world);
  expect((await world.call('validate')).totals).toMatchObject({ failed: 1, unchecked: 0 });
  const { totals } = await world.call('validate', { offline: world.path('api.json') });
  expect([totals.failed, totals.unchecked > 0]).toEqual([1, true]);
});

test('a chain of parents in one file fails whole, in whatever order it stands', async () => {
  const world = await createWorld({ sandbox: { seed: CLEAN }, settings });
  const [district] = fixture('localEducationAgencies');
  const chain = range(5).map((n) => ({
    ...district,
    localEducationAgencyId: 9000 + n,
    ...(n < 4
      ? { parentLocalEducationAgencyReference: { localEducationAgencyId: 9001 + n } }
      : { nameOfInstitution: null }),
  }));
  world.write('localEducationAgencies', [...chain, district]);
  const validated = await world.call('validate', { rejects: world.path('rejects') });
  expect(validated.totals).toMatchObject({ succeeded: 1, failed: 5 });
  expect(validated.rootCauses).toMatchObject([
    {
      records: 1,
      dependents: 4,
      message: expect.stringMatching(/^Local education agency 9004 fails/),
    },
  ]);
  expect(world.text('rejects/localEducationAgencies.jsonl').trim().split('\n')).toHaveLength(5);
  expect(failedLines(await world.call('send'))).toEqual(failedLines(validated));
});

test.each([
  ['send', 'valid, then invalid', {}, true],
  ['send', 'invalid, then valid', {}, false],
  ['--skip-invalid', 'valid, then invalid', { validate: true, skipInvalid: true }, false],
  ['--skip-invalid', 'invalid, then valid', { validate: true, skipInvalid: true }, true],
])('with %s, a school that is %s loses its children or not', async (_, order, options, areLost) => {
  const world = await createWorld({ data: CLEAN, settings });
  const pair = [SCHOOL, { ...SCHOOL, nameOfInstitution: null }];
  world.write('schools', [
    ...(order.startsWith('valid') ? pair : pair.reverse()),
    ...otherSchools(),
  ]);
  const validated = options.validate ? undefined : await world.call('validate');
  const sent = await world.call('send', options);
  const { causes } = validated ?? sent.validation;
  expect(causes.some(({ occurrences }) => occurrences[0].first.rule === 'parent-failed')).toBe(
    areLost,
  );
  const enrolled = await world.held('studentSchoolAssociations');
  expect(enrolled.some(({ schoolReference }) => schoolReference.schoolId === SCHOOL.schoolId)).toBe(
    !areLost,
  );
});

test.each(['validate', 'send'])(
  '%s gives many missing students one entry, with examples',
  async (operation) => {
    const world = await createWorld({ sandbox: { seed: CLEAN }, settings });
    const [enrolment] = fixture('studentSchoolAssociations');
    world.write(
      'studentSchoolAssociations',
      range(30).map((n) => ({ ...enrolment, studentReference: { studentUniqueId: `X${n}` } })),
    );
    expect((await world.call(operation)).rootCauses).toMatchObject([
      { records: 30, message: expect.stringMatching(/^30 students are missing, such as "X\d+", /) },
    ]);
  },
);

test.each(['validate', 'send'])(
  '%s takes one wrong value in two endpoints for one cause',
  async (operation) => {
    const world = await createWorld({ sandbox: { seed: CLEAN }, settings });
    world.write('students', [
      student(1, { birthDate: '2025-02-30' }),
      student(2, { firstName: null }),
    ]);
    world.write(
      'studentSchoolAssociations',
      changed('studentSchoolAssociations', { entryDate: '2025-02-30' }),
    );
    const { rootCauses } = await world.call(operation);
    expect(rootCauses).toMatchObject([
      { records: 2, message: expect.stringMatching(/^Several properties .*"2025-02-30"/) },
      { records: 1 },
    ]);
  },
);

test('a refusal that names no reference is traced by asking the API', async () => {
  const world = await createWorld({ sandbox: { seed: CLEAN } });
  world.gateway.intercept = ({ method, endpoint }) =>
    method === 'POST' && endpoint
      ? { status: 409, body: { message: 'Reference validation failed.' } }
      : undefined;
  const [enrolment] = changed('studentSchoolAssociations', { schoolReference: { schoolId: 77 } });
  world.write('studentSchoolAssociations', [enrolment]);
  expect((await world.call('send')).rootCauses).toMatchObject([{ values: ['77'] }]);
});

test('records held back in a load are put down to what validation found', async () => {
  const world = await createWorld({ data: CLEAN });
  MISTAKES['an invalid school'](world);
  const { rootCauses, totals } = await world.call('send', { validate: true, skipInvalid: true });
  expect(rootCauses).toMatchObject([
    { rule: 'required', records: 1, dependents: totals.failed - 1 },
  ]);
});

test('the costliest missing student is named, however many came before', async () => {
  const world = await createWorld({
    sandbox: { seed: CLEAN },
    settings: { validate: { methods: ['references'] } },
  });
  const [enrolment] = fixture('studentSchoolAssociations');
  const ids = [...range(1100).map((n) => `X${n}`), ...Array(100).fill('LATE')];
  world.write(
    'studentSchoolAssociations',
    ids.map((studentUniqueId) => ({ ...enrolment, studentReference: { studentUniqueId } })),
  );
  expect((await world.call('validate')).rootCauses[0].message).toMatch(
    /^1,101 students are missing, such as "LATE"/,
  );
});

test('a missing school may be on a line that cannot be read, and the hint says so', async () => {
  const world = await createWorld({ data: CLEAN, settings });
  world.write('schools', [JSON.stringify(SCHOOL).slice(0, -1), ...otherSchools()]);
  const [{ examples }] = (await world.call('validate')).rootCauses;
  expect(examples[0].first.hint).toMatch(/^Mend .*schools.jsonl:1 first/);
});
