import { expect, test } from 'vitest';
import { builtInMetadata } from '../../dist/sandbox/built-in/documents.js';
import { put, scratch } from '../support/cli.js';
import { brief, descriptor, range, student } from '../support/records.js';
import { CLEAN, createWorld, fixture } from '../support/world.js';

const [section] = fixture('sections');
const [event] = fixture('studentSchoolAttendanceEvents');
const FEMALE = descriptor('Sex', 'Female');

/** A folder with the built-in model's documents, after a change to their schemas. */
function specWith(change) {
  const { resources, descriptors } = builtInMetadata();
  change(resources.components.schemas);
  const folder = scratch();
  put(`${folder}/resources.json`, JSON.stringify(resources));
  put(`${folder}/descriptors.json`, JSON.stringify(descriptors));
  return folder;
}

/** Has an extension `MN` on students and on a staff member's emails. */
const extendedSpec = () =>
  specWith((schemas) => {
    const pointer = (name) => ({ $ref: `#/components/schemas/${name}` });
    schemas.mn_extension = {
      properties: {
        sexDescriptor: { type: 'string', maxLength: 306 },
        schoolReference: pointer('edFi_schoolReference'),
        rank: { type: 'integer', format: 'int32' },
      },
    };
    schemas.extensions = { properties: { MN: pointer('mn_extension') } };
    const email = schemas.edFi_staff.properties.electronicMails.items.$ref.split('/').at(-1);
    for (const name of ['edFi_student', email])
      schemas[name].properties._ext = pointer('extensions');
  });

const worldOn = (apiVersion, spec) =>
  createWorld({
    sandbox: { apiVersion, spec, seed: CLEAN },
    settings: { validate: { methods: '*' } },
  });
const heldStudent = async (world) =>
  (await world.held('students')).find(({ studentUniqueId }) => studentUniqueId === '1');
const differences = async (world) =>
  (await world.call('diff')).findings
    .filter(({ rule }) => rule !== 'only-in-api')
    .map(({ rule, path }) => `${rule} ${path}`);

test('the ODS reads an extension in any letter case, and what is inside is checked', async () => {
  const world = await worldOn('7.3', extendedSpec());
  const extended = (id, mn) => student(id, { _ext: { mn } });
  const [staff] = fixture('staffs');
  world.write('staffs', [
    { ...staff, electronicMails: [{ ...staff.electronicMails[0], _ext: { Mn: { rank: 'x' } } }] },
  ]);
  world.write('students', [
    ...range(300).map((id) => extended(id, { rank: 1, sexDescriptor: FEMALE })),
    extended('a', { rank: 'x' }),
    extended('b', { sexDescriptor: 'x#y' }),
    extended('c', { schoolReference: { schoolId: 9 } }),
    student('d', { _ext: { tx: {} } }),
  ]);
  expect(brief(await world.call('validate')).sort()).toEqual([
    '1 error wrong-type',
    '301 error wrong-type',
    '302 error unknown-descriptor',
    '303 error missing-reference',
    '304 warning unknown-property',
  ]);
  const set = { 'validate.methods': ['descriptors'] };
  expect(brief(await world.call('validate', { set }))).toEqual(['302 error unknown-descriptor']);
});

test('the ODS stores an extension in another letter case, and diff compares it', async () => {
  const world = await worldOn('7.3', extendedSpec());
  world.write('students', [student(1, { _ext: { mn: { rank: 1 } } })]);
  await world.call('send');
  expect((await heldStudent(world))._ext).toEqual({ MN: { rank: 1 } });
  expect(await differences(world)).toEqual([]);
  world.write('students', [student(1, { _ext: { mn: { rank: 2 } } })]);
  expect(await differences(world)).toEqual(['different $._ext.MN.rank']);
});

test('API 8 drops what is in another letter case, an extension included', async () => {
  const world = await worldOn('8.0', extendedSpec());
  world.write('students', [student(1, { MiddleName: 'B', _ext: { mn: { rank: 'x' } } })]);
  expect(brief(await world.call('validate'))).toEqual(Array(2).fill('1 warning property-case'));
  await world.call('send');
  expect(await heldStudent(world)).toEqual(student(1));
  expect(await differences(world)).toEqual([]);

  await world.insert('students', [student(1, { middleName: 'B' })]);
  expect(await differences(world)).toEqual(['different $.middleName']);
  await world.call('send', { verify: true });
  expect(await heldStudent(world)).toEqual(student(1));
});

test('API 8 drops a list of only {}, and diff expects no list', async () => {
  const world = await worldOn('8.0');
  world.write('sections', [{ ...section, classPeriods: [{}] }]);
  expect(await differences(world)).toEqual(
    section.classPeriods.map(() => 'different $.classPeriods'),
  );
  await world.call('send');
  const held = await world.held('sections');
  const { classPeriods = [] } = held.find(
    (row) => row.sectionIdentifier === section.sectionIdentifier,
  );
  expect(classPeriods).toEqual([]);
  expect(await differences(world)).toEqual([]);
});

test.each([
  ['7.3', ' X '],
  ['8.0', 'X'],
])('API %s stores the code value " X " as "%s"', async (version, kept) => {
  const world = await worldOn(version);
  const namespace = 'uri://x.org/SexDescriptor';
  world.write('sexDescriptors', [{ namespace, codeValue: ' X ', shortDescription: ' X ' }]);
  world.write('students', [student(1, { birthSexDescriptor: `${namespace}#${kept}` })]);
  expect(brief(await world.call('validate'))).toEqual(['1 warning outer-whitespace']);
  await world.call('send');
  expect(await world.held('sexDescriptors')).toContainEqual({
    namespace,
    codeValue: kept,
    shortDescription: kept,
  });
});

test.each([
  ['2025/9/3', '2025-09-03'],
  ['9/3/25', '2025-09-03'],
  ['9/3/50', '1950-09-03'],
  ['9-3-2025', '2025-09-03'],
  ['3-Sep-49', '2049-09-03'],
  ['September 3, 2025', '2025-09-03'],
])('the date %s is %s in a key', async (written, eventDate) => {
  const world = await worldOn('7.3');
  world.write('studentSchoolAttendanceEvents', [
    { ...event, eventDate },
    { ...event, eventDate: written },
  ]);
  expect(brief(await world.call('validate'))).toEqual([
    '2 warning date-format',
    '2 error duplicate-key',
  ]);
});

test.each([
  ['08:30Z', '08:30:00'],
  ['08:30:00-05:00', '13:30:00'],
  ['22:30:00-05', '03:30:00'],
  ['01:00:00+05:30', '19:30:00'],
  ['08:00:00-03:30', '10:30:00'],
])('the ODS holds the time %s as %s', async (written, arrivalTime) => {
  const world = await worldOn('7.3');
  await world.insert('studentSchoolAttendanceEvents', [{ ...event, arrivalTime }]);
  world.write('studentSchoolAttendanceEvents', [{ ...event, arrivalTime: written }]);
  expect(await differences(world)).toEqual([]);
});

test.each([
  ['6.1', 'warning'],
  ['7.1', 'error'],
])('on API %s, text below its least length gives a %s', async (apiVersion, level) => {
  const spec = specWith(({ edFi_student: { properties } }) => {
    properties.birthCity = { type: 'string', minLength: 2, maxLength: 30 };
    properties.legacyUniqueId = { type: 'string', maxLength: 30 };
  });
  const world = await createWorld({ sandbox: { apiVersion, spec } });
  world.write('students', [student(1, { birthCity: 'A', legacyUniqueId: 'no key ' })]);
  expect(brief(await world.call('validate'))).toEqual([`1 ${level} length`]);
});

test('only the names that the ODS singles out cannot hold 0 or midnight', async () => {
  const required = {
    consequences: [{ type: 'integer' }, 0],
    sequenceOfCourse: [{ type: 'integer' }, 0],
    year: [{ type: 'integer' }, 0],
    partNumber: [{ type: 'integer', minimum: 0 }, 0],
    attendanceTime: [{ type: 'string' }, '00:00:00'],
    endTime: [{ type: 'string' }, '05:00:00+05:00'],
    testedAt: [{ type: 'string', format: 'date-time' }, '0001-01-01T00:00:00Z'],
  };
  const record = student(1);
  const spec = specWith(({ edFi_student: schema }) => {
    for (const [name, [property, value]] of Object.entries(required)) {
      schema.properties[name] = property;
      schema.required.push(name);
      record[name] = value;
    }
  });
  const world = await createWorld({ sandbox: { apiVersion: '7.1', spec } });
  world.write('students', [record]);
  const { findings } = await world.call('validate');
  expect(findings.map(({ rule, path }) => `${rule} ${path}`)).toEqual(
    ['sequenceOfCourse', 'year', 'endTime', 'testedAt'].map((name) => `default-value $.${name}`),
  );
});
