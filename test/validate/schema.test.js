import { describe, expect, test } from 'vitest';
import { brief, descriptor, enrollment, student } from '../support/records.js';
import { CLEAN, createWorld, fixture } from '../support/world.js';

const [school] = fixture('schools');
const [session] = fixture('sessions');
const [period] = fixture('classPeriods');
const [event] = fixture('studentSchoolAttendanceEvents');
const [result] = fixture('studentAssessments');
const [staff] = fixture('staffs');
const [section] = fixture('sections');
const enrolled = (more) => enrollment('S1001', more);
const born = (birthDate) => ['students', student(1, { birthDate })];
const taken = (administrationDate) => ['studentAssessments', { ...result, administrationDate }];
const arrived = (arrivalTime) => ['studentSchoolAttendanceEvents', { ...event, arrivalTime }];
const { firstName: _, ...nameless } = student(1);

const E = (rule) => [`error ${rule}`];
const W = (rule) => [`warning ${rule}`];
const OK = [];

// Endpoint, record, the verdict of ODS/API 7.3, and where they differ those of other versions.
const CASES = {
  'an id': ['students', student(1, { id: 'abc' }), E('id-in-body')],
  'a null id': ['students', student(1, { id: null }), OK, { '8.0': E('id-in-body') }],
  'an Id': ['students', student(1, { Id: 'abc' }), E('id-in-body')],
  'a null ID': ['students', student(1, { ID: null }), OK, { '8.0': E('id-in-body') }],
  'an id of zeros': [
    'students',
    student(1, { id: '0'.repeat(32) }),
    OK,
    { '8.0': E('id-in-body') },
  ],
  'server-added fields': [
    'studentSchoolAssociations',
    enrolled({
      _etag: '1',
      _lastModifiedDate: 'x',
      schoolReference: { schoolId: 410001, link: {} },
    }),
    OK,
  ],
  'an unknown property': ['students', student(1, { middelName: 'B' }), W('unknown-property')],
  'a property named __proto__': [
    'students',
    JSON.stringify(student(1)).replace('{', '{"__proto__":{"id":1},'),
    W('unknown-property'),
  ],
  'a misspelt required property': ['students', { ...nameless, fristName: 'A' }, E('required')],
  'a name in the wrong case': [
    'students',
    { ...nameless, FirstName: 'A' },
    W('property-case'),
    { '8.0': E('property-case') },
  ],
  'an optional name in the wrong case': [
    'students',
    student(1, { MiddleName: 'B' }),
    W('property-case'),
  ],
  'a required name in both cases': ['students', student(1, { FirstName: 'B' }), W('property-case')],
  'a wrong type under a wrong case': [
    'students',
    student(1, { MiddleName: {} }),
    [...W('property-case'), ...E('wrong-type')],
    { '8.0': W('property-case') },
  ],
  'an unknown descriptor under a wrong case': [
    'students',
    student(1, { BirthSexDescriptor: 'x#y' }),
    [...W('property-case'), ...E('unknown-descriptor')],
    { '8.0': W('property-case') },
  ],
  'a missing reference under a wrong case': [
    'studentSchoolAssociations',
    enrolled({ NextYearSchoolReference: { schoolId: 9 } }),
    [...W('property-case'), ...E('missing-reference')],
    { '8.0': W('property-case') },
  ],
  'repeated and mismatched items under a wrong case': [
    'sections',
    {
      ...section,
      classPeriods: undefined,
      ClassPeriods: Array(2).fill({
        classPeriodReference: { classPeriodName: 'Period 1', schoolId: 410002 },
      }),
    },
    [
      ...W('property-case'),
      ...E('duplicate-item'),
      ...E('unified-mismatch'),
      ...E('unified-mismatch'),
    ],
    { '8.0': W('property-case') },
  ],
  "a reference's field in the wrong case": [
    'studentSchoolAssociations',
    enrolled({ nextYearSchoolReference: { SchoolId: 410002 } }),
    W('property-case'),
    { '8.0': E('property-case') },
  ],
  'a misspelt quantity': [
    'sessions',
    { ...session, totalInstructionalDays: undefined, totalInstructionalDayz: 1 },
    E('required'),
    { 5.3: W('required') },
  ],
  'a repeated name': [
    'students',
    JSON.stringify(student(1)).replace('{', '{"firstName" : "B:",'),
    W('repeated-property'),
    { '8.0': E('repeated-property') },
  ],
  'text that looks like a name': ['students', student(1, { middleName: '"firstName": x' }), OK],
  'a null optional': ['students', student(1, { middleName: null }), OK],
  'a null required': ['students', student(1, { firstName: null }), E('required')],
  'a missing quantity': [
    'sessions',
    { ...session, totalInstructionalDays: undefined },
    E('required'),
    { 5.3: W('required') },
  ],
  'a quoted number': [
    'studentSchoolAssociations',
    enrolled({ schoolReference: { schoolId: '410001' } }),
    W('coerced-type'),
  ],
  'a thousands separator': [
    'staffs',
    { ...staff, yearsOfPriorTeachingExperience: '0,012.5' },
    W('coerced-type'),
  ],
  'a boolean in spaces': [
    'students',
    student(1, { multipleBirthStatus: ' true ' }),
    W('coerced-type'),
  ],
  'a fraction for an integer': [
    'sessions',
    { ...session, totalInstructionalDays: 1.5 },
    E('wrong-type'),
  ],
  '12.0 for a whole number': [
    'sessions',
    JSON.stringify({ ...session, totalInstructionalDays: 12 }).replace('Days":12', '$&.0'),
    E('wrong-type'),
  ],
  '1.0 for a decimal': [
    'studentSchoolAssociations',
    JSON.stringify(enrolled({ fullTimeEquivalency: 1 })).replace('Equivalency":1', '$&.0'),
    OK,
  ],
  'a point in a 64-bit id': [
    'studentSchoolAssociations',
    JSON.stringify(enrolled()).replace('410001', '$&.0'),
    W('coerced-type'),
  ],
  'half of an emoji': [
    'students',
    student(1, { middleName: 'A\ud83d' }),
    W('lone-surrogate'),
    { '8.0': E('lone-surrogate') },
  ],
  'a quoted boolean': ['students', student(1, { multipleBirthStatus: 'true' }), W('coerced-type')],
  '"1" for a boolean': [
    'students',
    student(1, { multipleBirthStatus: '1' }),
    W('coerced-type'),
    { 5.3: E('wrong-type'), 7.2: E('wrong-type') },
  ],
  '2 for a boolean': [
    'students',
    student(1, { multipleBirthStatus: 2 }),
    E('wrong-type'),
    { 5.3: W('coerced-type'), 7.2: W('coerced-type') },
  ],
  'a number for a string': [
    'students',
    student(1, { studentUniqueId: 7 }),
    W('coerced-type'),
    { '8.0': E('coerced-type') },
  ],
  'an object for a string': ['students', student(1, { firstName: {} }), E('wrong-type')],
  'a month-first date': ['students', student(1, { birthDate: '8/23/2014' }), W('date-format')],
  'a day-first date': [
    'students',
    student(1, { birthDate: '23/8/2014' }),
    E('invalid-date'),
    { '8.0': W('date-format') },
  ],
  'a year-first date': [...born('2014/08/23'), W('date-format'), { '8.0': E('invalid-date') }],
  'a date without zeros': [...born('2014-8-3'), W('date-format'), { '8.0': E('invalid-date') }],
  'a named month': [...born('23-AUG-14'), W('date-format'), { '8.0': E('invalid-date') }],
  'a word that is no month': [...born('23-AUX-14'), E('invalid-date')],
  'a date without separators': [...born('20140823'), E('invalid-date')],
  'a two-digit year': [...born('3/4/12'), W('date-format')],
  'day first with a two-digit year': [
    ...born('23/8/14'),
    E('invalid-date'),
    { '8.0': W('date-format') },
  ],
  'the default date': [...born('0001-01-01'), E('default-value'), { '8.0': W('default-value') }],
  'the default date with slashes': [
    ...born('1/1/0001'),
    E('default-value'),
    { '8.0': W('default-value') },
  ],
  'the default date where optional': [
    'staffs',
    { ...staff, birthDate: '0001-01-01' },
    OK,
    { 5.3: E('range') },
  ],
  'a year-first date-time': [...taken('2025/10/06'), W('date-format')],
  'a date-time in words': [...taken('October 6, 2025 8:00 PM'), W('date-format')],
  'a day-first date-time': [
    ...taken('23/10/2025 08:00'),
    E('invalid-date'),
    { '8.0': W('date-format') },
  ],
  'a time in UTC': [...arrived('08:30:00Z'), W('date-format'), { '8.0': E('invalid-date') }],
  'a time with an offset': [
    ...arrived('08:30:00-05:00'),
    W('date-format'),
    { '8.0': E('invalid-date') },
  ],
  'a time with an impossible offset': [
    ...arrived('08:30:00-05:10'),
    E('invalid-date'),
    { 5.3: W('date-format') },
  ],
  'a time without seconds': [...arrived('08:30'), W('date-format'), { '8.0': E('invalid-date') }],
  'a one-digit hour': [...arrived('8:30:00'), E('invalid-date')],
  'a time with a fraction': [...arrived('08:30:00.000'), E('invalid-date')],
  'an empty time': [...arrived(''), E('empty-string')],
  '30 February': ['students', student(1, { birthDate: '2014-02-30' }), E('invalid-date')],
  'a leap day': ['students', student(1, { birthDate: '2012-02-29' }), OK],
  'a date with a time': [
    'students',
    student(1, { birthDate: '2014-02-03T00:00:00' }),
    E('invalid-date'),
  ],
  'an offset': [
    'studentAssessments',
    { ...result, administrationDate: '2025-10-06T08:00:00.5-05:00' },
    OK,
  ],
  'no zone': [
    'studentAssessments',
    { ...result, administrationDate: '2025-10-06 08:00:00' },
    W('date-format'),
  ],
  'no time': [
    'studentAssessments',
    { ...result, administrationDate: '2025-10-06' },
    W('date-format'),
  ],
  'an impossible time': [
    'studentSchoolAttendanceEvents',
    { ...event, arrivalTime: '25:00:00' },
    E('invalid-date'),
    { 5.3: W('date-format') },
  ],
  'an empty required': ['students', student(1, { firstName: '' }), E('required')],
  'only spaces': [
    'students',
    student(1, { firstName: '  ' }),
    E('required'),
    { 5.3: W('required'), 7.2: W('required') },
  ],
  'an empty optional': [
    'students',
    student(1, { middleName: '' }),
    W('empty-string'),
    { '8.0': E('empty-string') },
  ],
  'an empty optional date': [
    'staffs',
    { ...staff, birthDate: '' },
    W('empty-string'),
    { '8.0': E('empty-string') },
  ],
  'an empty boolean': [
    'students',
    student(1, { multipleBirthStatus: '' }),
    E('empty-string'),
    { 5.3: W('empty-string'), 7.2: W('empty-string') },
  ],
  'an empty descriptor': [
    'students',
    student(1, { birthSexDescriptor: '' }),
    E('empty-string'),
    { 5.3: W('empty-string') },
  ],
  'a space around a code value': [
    'sexDescriptors',
    { namespace: 'uri://x.org/SexDescriptor', codeValue: 'X ', shortDescription: 'X' },
    W('outer-whitespace'),
  ],
  'a space around a key': ['students', student('1 '), E('outer-whitespace')],
  'a space in a reference': [
    'studentSchoolAssociations',
    enrollment(' S1001'),
    E('outer-whitespace'),
  ],
  'a space elsewhere': ['students', student(1, { firstName: ' Ada ' }), OK],
  markup: ['students', student(1, { firstName: 'a<b' }), E('markup'), { '8.0': W('markup') }],
  'escaped markup': [
    'students',
    JSON.stringify(student(1)).replace('Ada', 'a\\u0026#1'),
    E('markup'),
    { '8.0': W('markup') },
  ],
  'a harmless <': ['students', student(1, { firstName: 'a < 3 & b' }), OK],
  'an id of 0': [
    'schools',
    { ...school, schoolId: 0 },
    E('default-value'),
    { '8.0': W('default-value') },
  ],
  'a quantity of 0': ['sessions', { ...session, totalInstructionalDays: 0 }, OK],
  'a start at midnight': [
    'classPeriods',
    { ...period, meetingTimes: [{ startTime: '00:00:00', endTime: '01:00:00' }] },
    E('default-value'),
    { '8.0': W('default-value') },
  ],
  'too long': ['students', student(1, { firstName: 'x'.repeat(76) }), E('length')],
  'too long in UTF-16 only': [
    'students',
    student(1, { firstName: '𠮷'.repeat(75) }),
    E('length'),
    { '8.0': OK },
  ],
  'beyond int32': ['sessions', { ...session, totalInstructionalDays: 2 ** 31 }, E('range')],
  'the largest int64': [
    'schools',
    JSON.stringify(school).replace('410001', '9223372036854775807'),
    OK,
  ],
  'beyond int64': [
    'schools',
    JSON.stringify(school).replace('410001', '9223372036854775808'),
    E('range'),
  ],
  'beyond precision': ['staffs', { ...staff, yearsOfPriorTeachingExperience: 1000 }, E('range')],
  'extra digits': [
    'staffs',
    { ...staff, yearsOfPriorTeachingExperience: 1.125 },
    W('extra-digits'),
  ],
  'an empty required list': ['schools', { ...school, gradeLevels: [] }, E('empty-list')],
  'an optional list of only {}': [
    'sections',
    { ...section, classPeriods: [{}, {}] },
    [...E('required'), ...E('required')],
    { '8.0': W('empty-list') },
  ],
  'a {} among items': [
    'sections',
    { ...section, classPeriods: [...section.classPeriods, {}] },
    E('required'),
  ],
  'a required list of only {}': ['schools', { ...school, gradeLevels: [{}] }, E('required')],
  'a null item': ['schools', { ...school, gradeLevels: [null] }, E('wrong-type')],
  'a repeated item': [
    'schools',
    {
      ...school,
      gradeLevels: [
        school.gradeLevels[0],
        { gradeLevelDescriptor: descriptor('GradeLevel', 'FOURTH GRADE') },
      ],
    },
    E('duplicate-item'),
  ],
  'half a reference': [
    'studentSchoolAttendanceEvents',
    { ...event, sessionReference: { schoolId: 410001 } },
    E('partial-reference'),
  ],
  'an empty optional reference': [
    'studentSchoolAssociations',
    enrolled({ nextYearSchoolReference: {} }),
    E('partial-reference'),
    { 5.3: W('partial-reference') },
  ],
  'unified fields that differ': [
    'studentSchoolAttendanceEvents',
    { ...event, schoolReference: { schoolId: 410002 } },
    E('unified-mismatch'),
  ],
  'one that also dangles': [
    'studentSchoolAttendanceEvents',
    { ...event, schoolReference: { schoolId: 9 } },
    E('missing-reference'),
  ],
  'a unified field in a collection': [
    'sections',
    {
      ...section,
      classPeriods: [{ classPeriodReference: { classPeriodName: 'Period 1', schoolId: 410002 } }],
    },
    E('unified-mismatch'),
  ],
  'fields that only share a name': [
    'studentSchoolAssociations',
    enrolled({ nextYearSchoolReference: { schoolId: 410002 } }),
    OK,
  ],
  'a descriptor in another case': [
    'students',
    student(1, { birthSexDescriptor: descriptor('sex', 'FEMALE') }),
    OK,
  ],
  'a descriptor of another type': [
    'students',
    student(1, { birthSexDescriptor: descriptor('GradeLevel', 'Fourth grade') }),
    E('unknown-descriptor'),
  ],
  'several problems': [
    'students',
    student(1, { firstName: '', birthDate: 'x', birthSexDescriptor: 'y' }),
    [...E('required'), ...E('invalid-date'), ...E('unknown-descriptor')],
  ],
};

describe.each(['5.3', '7.2', '7.3', '8.0'])('API %s', (apiVersion) => {
  test('gives each verdict once, and the sandbox agrees', async () => {
    const settings = { validate: { methods: '*', rules: { 'duplicate-key': 'off' } } };
    const world = await createWorld({ sandbox: { apiVersion, seed: CLEAN }, settings });
    const cases = Object.entries(CASES).map(([name, [endpoint, record, usual, others]], index) => {
      const file = `${endpoint}/${index}.jsonl`;
      world.write(file, [record]);
      return { name, endpoint, record, file, verdict: others?.[apiVersion] ?? usual };
    });
    const { findings } = await world.call('validate');
    for (const { name, endpoint, record, file, verdict } of cases) {
      const own = findings.filter((finding) => finding.file.endsWith(file));
      expect
        .soft(
          own.map(({ severity, rule }) => `${severity} ${rule}`),
          name,
        )
        .toEqual(verdict);
      const { ok } = await world.http('POST', endpoint, record);
      expect.soft(ok, name).toBe(!verdict.some((entry) => entry.startsWith('error')));
    }
  });
});

test('the quick screen of a large file lets none of these faults through', async () => {
  const settings = { validate: { methods: ['schema'] } };
  const [small, large] = [await createWorld({ settings }), await createWorld({ settings })];
  for (const [index, [endpoint, record]] of Object.values(CASES).entries()) {
    for (const world of [small, large]) world.write(`${endpoint}/${index}.jsonl`, [record]);
    large.write(endpoint, Array(300).fill(fixture(endpoint)[0]));
  }
  const messagesIn = async (world) =>
    (await world.call('validate')).findings.map(({ path, message }) => `${path} ${message}`);
  const expected = await messagesIn(small);
  expect(expected.length).toBeGreaterThan(40);
  expect(await messagesIn(large)).toEqual(expected);
});

test('warnings fail a record only under --strict or validate.rules', async () => {
  const world = await createWorld();
  world.write('students', [student(1, { middelName: 'B' }), student(2)]);
  const { code, stdout } = await world.cli('validate');
  expect(code).toBe(0);
  expect(stdout).toContain('Did you mean middleName?');
  expect((await world.cli('validate --strict')).code).toBe(1);
  const at = (level) =>
    world.call('validate', { set: { 'validate.rules.unknown-property': level } });
  expect(brief(await at('error'))).toEqual(['1 error unknown-property']);
  expect(brief(await at('off'))).toEqual([]);
});
